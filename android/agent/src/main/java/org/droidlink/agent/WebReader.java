package org.droidlink.agent;

import android.content.Intent;
import android.net.Uri;
import android.os.Bundle;
import android.webkit.WebBackForwardList;
import android.webkit.WebView;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Node;
import org.droidlink.controller.Web;
import org.json.JSONObject;

/** Asks web pages what they show, through WebView's public API. Not for the main thread. */
final class WebReader {
  private static final String READ = Script.TEXT + "(" + Web.ELEMENTS + ")";
  private static final int POLL_MILLIS = 20;
  private static final int MAX_POLLS = 250;

  private final Host host;

  WebReader(Host host) {
    this.host = host;
  }

  /** What {@code reader.js} makes of the page, or null if it runs no script or gives no answer. */
  JSONObject read(WebView view) throws Exception {
    JSONObject page = host.onMain(view::getUrl) == null ? null : evaluate(view, READ);
    return page != null && page.has("texts") ? page : null;
  }

  /** Whether the layer's page has what an action needs. */
  boolean finds(Layer layer, JSONObject action) throws Exception {
    Node node = host.onMain(() -> Web.in(layer));
    JSONObject answer =
        node == null ? null : evaluate((WebView) node.view, Web.script(action, false));
    return answer != null && answer.optBoolean("found");
  }

  /** Whether a URL stands for HTML that the app loaded directly. */
  static boolean isDirect(String url) {
    return url == null || url.equals("about:blank") || url.startsWith("data:");
  }

  /**
   * Main thread only. A page is the app's own if it has the origin that the app first loaded,
   * unless the activity was told that host, as a browser for other sites is, and the app is not
   * named after it.
   */
  static boolean isOwn(WebView view, Layer layer) {
    WebBackForwardList history = view.copyBackForwardList();
    Uri page = Uri.parse(view.getUrl());
    String host = page.getHost();
    if (host == null || host.isEmpty() || host.equals("localhost")) {
      return true;
    }
    for (int i = 0; i < history.getSize(); i++) {
      String first = history.getItemAtIndex(i).getUrl();
      if (!isDirect(first)) {
        if (!String.valueOf(page.getAuthority()).equals(Uri.parse(first).getAuthority())) {
          return false;
        }
        break;
      }
    }
    String[] labels = host.split("\\.");
    String site = labels[Math.max(0, labels.length - 2)];
    return Arrays.asList(layer.activity.getPackageName().split("\\.")).contains(site)
        || !names(layer.activity.getIntent(), "://" + host);
  }

  @SuppressWarnings("deprecation") // No other getter takes a value of any type.
  private static boolean names(Intent intent, String text) {
    try {
      Bundle extras = intent.getExtras();
      return String.valueOf(intent.getData()).contains(text)
          || extras != null
              && extras.keySet().stream().anyMatch(it -> ("" + extras.get(it)).contains(text));
    } catch (RuntimeException unreadable) {
      return true;
    }
  }

  private JSONObject evaluate(WebView view, String script) throws Exception {
    AtomicReference<JSONObject> answer = new AtomicReference<>();
    host.onMain(
        () -> {
          Web.evaluate(view, script, answer::set);
          return null;
        });
    // A simulator's page answers without any time passing.
    for (int polls = 0; answer.get() == null && polls < MAX_POLLS; polls++) {
      host.sleep(polls == 0 ? 0 : POLL_MILLIS);
    }
    return answer.get();
  }
}
