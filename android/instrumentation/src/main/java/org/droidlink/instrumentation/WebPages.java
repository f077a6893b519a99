package org.droidlink.instrumentation;

import android.webkit.WebSettings;
import android.webkit.WebView;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.droidlink.agent.Host;
import org.json.JSONException;
import org.json.JSONTokener;

/** Asks a WebView's engine for the text that it has rendered. */
final class WebPages {
  private static final int ANSWER_SECONDS = 5;

  private final MainThread main;

  WebPages(MainThread main) {
    this.main = main;
  }

  /** Null if the view has loaded nothing. */
  Host.WebPage read(WebView view) {
    String url = main.get(view::getUrl);
    if (url == null) {
      return null;
    }
    // With scripts off nothing is evaluated. Those that the page has skipped are not run later.
    boolean hadScripts = allowScripts(view, true);
    try {
      String title = evaluate(view, "document.title");
      List<String> blocks =
          Arrays.stream(evaluate(view, "document.body.innerText").split("\n"))
              .map(String::trim)
              .filter(line -> !line.isEmpty())
              .collect(Collectors.toList());
      boolean isDirect = url.equals("about:blank") || url.startsWith("data:");
      return new Host.WebPage(isDirect ? null : url, title.isEmpty() ? null : title, blocks);
    } finally {
      allowScripts(view, hadScripts);
    }
  }

  /** Returns whether they were allowed. */
  private boolean allowScripts(WebView view, boolean allowed) {
    return main.get(
        () -> {
          WebSettings settings = view.getSettings();
          boolean before = settings.getJavaScriptEnabled();
          settings.setJavaScriptEnabled(allowed);
          return before;
        });
  }

  /** Empty unless the expression gives a string in time. */
  private String evaluate(WebView view, String expression) {
    BlockingQueue<String> answers = new LinkedBlockingQueue<>();
    main.get(
        () -> {
          view.evaluateJavascript(expression, json -> answers.add(String.valueOf(json)));
          return null;
        });
    try {
      String json = answers.poll(ANSWER_SECONDS, TimeUnit.SECONDS);
      Object value = json == null ? null : new JSONTokener(json).nextValue();
      return value instanceof String ? (String) value : "";
    } catch (InterruptedException | JSONException noText) {
      return "";
    }
  }
}
