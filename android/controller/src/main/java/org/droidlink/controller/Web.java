package org.droidlink.controller;

import android.webkit.ValueCallback;
import android.webkit.WebSettings;
import android.webkit.WebView;
import org.json.JSONException;
import org.json.JSONObject;

/** Acts in a web page, through {@code elements.js}. A step reaches that as JSON, never as code. */
public final class Web {
  /** An expression that gives the script's functions. */
  public static final String ELEMENTS = Script.TEXT;

  private Web() {}

  /** Whether an action or a step is one in a web page. */
  public static boolean isStep(JSONObject step) {
    JSONObject target = step.optJSONObject("target");
    return target == null ? step.has("url") : target.optString("class").startsWith("html:");
  }

  /** The layer's largest WebView that has a page and in which our script may run, or null. */
  public static Node in(Layer layer) {
    Node largest = null;
    for (Node node : layer.nodes) {
      if (node.view instanceof WebView
          && mayRun((WebView) node.view)
          && (largest == null || area(node) > area(largest))) {
        largest = node;
      }
    }
    return largest;
  }

  /** The expression that tells how the page stands for a step or, with {@code acts}, takes it. */
  public static String script(JSONObject step, boolean acts) {
    return ELEMENTS + ".run(" + step + "," + acts + ")";
  }

  /** Gives {@code answer} the expression's object, which is empty if there is none. */
  public static void evaluate(WebView view, String script, ValueCallback<JSONObject> answer) {
    // With scripts off nothing is evaluated. Those that the page has skipped are not run later.
    WebSettings settings = view.getSettings();
    boolean isOff = !settings.getJavaScriptEnabled();
    settings.setJavaScriptEnabled(true);
    view.evaluateJavascript(
        script,
        json -> {
          if (isOff) {
            settings.setJavaScriptEnabled(false);
          }
          JSONObject value;
          try {
            value = new JSONObject(String.valueOf(json));
          } catch (JSONException noObject) {
            value = new JSONObject();
          }
          answer.onReceiveValue(value);
        });
  }

  static void act(Layer layer, JSONObject step) throws Miss {
    Node node = in(layer);
    if (node == null || !layer.hasWebTarget) {
      throw new Miss("the view is not on the screen");
    }
    evaluate((WebView) node.view, script(step, true), unused -> {});
  }

  /** An app's choice to run no scripts is set aside only for a page that is in the app itself. */
  private static boolean mayRun(WebView view) {
    String url = view.getUrl();
    return url != null
        && (view.getSettings().getJavaScriptEnabled() || url.startsWith("file:///android_"));
  }

  private static int area(Node node) {
    return node.bounds.width() * node.bounds.height();
  }
}
