package org.droidlink.agent;

import android.webkit.WebView;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Node;
import org.droidlink.controller.Web;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** What one WebView adds to a snapshot. The page has told it, so nothing here is trusted. */
final class WebContent {
  private final Node node;
  private final JSONObject page;
  private final String url;

  /** Whether it is the page that steps can act in. */
  private final boolean isFront;

  /** Main thread only. Marks {@code node} as a password field if its page shows one. */
  WebContent(Node node, JSONObject page, Layer layer) {
    this.node = node;
    this.page = page;
    url = ((WebView) node.view).getUrl();
    isFront = node == Web.in(layer);
    node.password = isFront && page.optBoolean("password");
  }

  /**
   * What tells it from a page with the same text; null for HTML that was loaded directly. A route
   * does not, since one page may have several, but a place in a long text does.
   */
  String address() {
    if (WebReader.isDirect(url)) {
      return null;
    }
    return page.optBoolean("anchored") ? url : url.split("#", 2)[0];
  }

  void readTexts(Texts texts) throws JSONException {
    texts.readTitle(node, page.optString("title"));
    JSONArray found = page.getJSONArray("texts");
    for (int i = 0; i < found.length(); i++) {
      texts.read(node, found.getJSONObject(i));
    }
  }

  void readFigures(Figures figures) throws JSONException {
    JSONArray found = page.getJSONArray("figures");
    for (int i = 0; i < found.length(); i++) {
      figures.read(node, found.getJSONObject(i));
    }
  }

  /** Adds all but its texts, figures and address to a snapshot of {@code layer}. */
  void complete(JSONObject snapshot, Layer layer) throws JSONException {
    JSONArray pictures = page.getJSONArray("pictures");
    for (int i = 0; i < pictures.length(); i++) {
      snapshot.getJSONArray("pictures").put(Integer.toHexString(pictures.optString(i).hashCode()));
    }
    if (page.optBoolean("loading")) {
      snapshot.put("loading", true);
    }
    if (!isFront || !WebReader.isOwn((WebView) node.view, layer)) {
      return;
    }
    JSONArray controls = page.getJSONArray("controls");
    for (int i = 0; i < controls.length(); i++) {
      snapshot.getJSONArray("controls").put(controls.getJSONObject(i));
    }
    JSONObject screen =
        new JSONObject()
            .put("url", WebReader.isDirect(url) ? "" : page.optString("url"))
            .put("marks", page.getJSONArray("marks"))
            .putOpt("heading", page.optJSONObject("heading"))
            .put("keypad", page.optBoolean("keypad"));
    snapshot.getJSONObject("screen").put("web", screen);
    if (snapshot.getString("layer").equals("activity")) {
      snapshot.put("layer", page.getString("layer"));
    }
  }
}
