package org.droidlink.controller;

import android.webkit.ValueCallback;
import android.webkit.WebView;
import org.json.JSONException;
import org.json.JSONObject;

/** Asks a screen's web page how it stands. It answers later, so each look takes two. */
final class WebProbe implements ValueCallback<JSONObject> {
  /** How long a page may take to answer, or to load. */
  private static final long PATIENCE_MILLIS = 20_000;

  /** A page whose text has not changed for this long has its listeners in place. */
  private static final long QUIET_MILLIS = 300;

  /** A page that keeps changing, or shows nothing of a tap, is taken as it is after this. */
  private static final long RESTLESS_MILLIS = 3000;

  private JSONObject step;
  private JSONObject answer;
  private boolean isAsking;
  private long askedAt;
  private int digest;
  private long changedAt;
  private long matchedAt;

  /** The digest of the page on which the step before has run, which must not get this one too. */
  private int spent;

  /** Whether that step was an address, which always replaces its page. */
  private boolean isLeft;

  /** False if the link must look again. Else {@code layer} now tells of the page too. */
  boolean completes(Layer layer, JSONObject next, long now) throws JSONException {
    if (next != step) {
      spent = step != null && Web.isStep(step) ? digest : 0;
      isLeft = step != null && step.has("url");
      step = next;
      matchedAt = now;
    }
    boolean isInPage = Web.isStep(step) || step.getJSONObject("on").has("web");
    layer.lacksWebPage = isInPage;
    Node node = Web.in(layer);
    if (node == null) {
      isAsking = false;
      return true;
    }
    WebView view = (WebView) node.view;
    if (!isAsking) {
      isAsking = true;
      askedAt = now;
      answer = null;
      Web.evaluate(view, Web.script(step, false), this);
    }
    if (answer == null && now - askedAt < PATIENCE_MILLIS) {
      return false;
    }
    isAsking = false;
    JSONObject page = answer == null ? new JSONObject() : answer;
    node.password = answer == null || page.optBoolean("password");
    layer.hasWebTarget = page.optBoolean("found");
    layer.lacksWebPage &= !page.optBoolean("matches");
    if (digest != page.optInt("digest")) {
      digest = page.optInt("digest");
      changedAt = now;
    }
    matchedAt = layer.lacksWebPage ? now : matchedAt;
    long waited = now - matchedAt;
    if (layer.lacksWebPage) {
      return true;
    } else if (view.getProgress() < 100
        && waited < (isInPage ? PATIENCE_MILLIS : RESTLESS_MILLIS)) {
      changedAt = now;
      return false;
    }
    boolean isNew = digest != spent;
    return !isInPage
        || isNew && now - changedAt >= QUIET_MILLIS
        || (isNew || !isLeft) && waited > RESTLESS_MILLIS;
  }

  @Override
  public void onReceiveValue(JSONObject value) {
    answer = value;
  }
}
