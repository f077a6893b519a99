package org.droidlink.instrumentation;

import android.app.Activity;
import android.view.View;
import android.webkit.WebView;
import android.widget.ProgressBar;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import org.droidlink.controller.Layer;
import org.droidlink.controller.LinkRunner;
import org.droidlink.controller.Names;
import org.droidlink.controller.Node;
import org.droidlink.controller.Web;
import org.json.JSONObject;

/** The screen at one moment, reduced to what tells whether it is done changing. */
final class Glance {
  private static final int LOADED = 100;
  private static final Map<WebView, Integer> DIGESTS = new WeakHashMap<>();

  /** A hash of what the agent would read. Unlike drawing, it ignores a cursor that blinks. */
  int content;

  boolean hasActivity;
  boolean hasFocus;

  /** Whether a link is pausing between two steps, behind its curtain. */
  boolean runsLink;

  /** Whether it looks as if more is to come: no focus, no text, a splash screen or a spinner. */
  boolean looksUnfinished;

  /** Main thread only. */
  Glance(Activities activities) {
    Activity front = activities.front();
    if (front == null) {
      return;
    }
    List<View> windows = Windows.all();
    Layer layer = new Layer(front, windows, new Names(front));
    hasActivity = true;
    hasFocus = windows.stream().anyMatch(View::hasWindowFocus);
    runsLink = windows.stream().anyMatch(window -> window.getTag(LinkRunner.AT_WORK) != null);
    content = Objects.hash(System.identityHashCode(front), hasFocus);
    boolean hasText = false;
    boolean hasControl = false;
    for (Node node : layer.nodes) {
      int progress = node.view instanceof WebView ? ((WebView) node.view).getProgress() : LOADED;
      content = Objects.hash(content, node.text, node.description, node.bounds, progress);
      hasText |= !node.text.isEmpty() || node.view instanceof WebView;
      hasControl |= node.clickable || node.row != null || node.kind == Node.FIELD;
      looksUnfinished |=
          progress < LOADED
              || node.view instanceof ProgressBar && ((ProgressBar) node.view).isIndeterminate();
    }
    content = Objects.hash(content, webDigest(layer));
    looksUnfinished |= !hasFocus || !hasText || !hasControl && activities.alive().size() == 1;
  }

  /** A page answers later, so this is what it said to the glance before. */
  private static Integer webDigest(Layer layer) {
    Node node = Web.in(layer);
    WebView view = node == null ? null : (WebView) node.view;
    if (view != null && view.getSettings().getJavaScriptEnabled()) {
      String script = Web.script(new JSONObject(), false);
      Web.evaluate(view, script, page -> DIGESTS.put(view, page.optInt("digest")));
    }
    return DIGESTS.get(view);
  }
}
