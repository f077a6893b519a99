package org.droidlink.agent;

import android.app.Activity;
import android.content.Intent;
import android.graphics.Bitmap;
import android.view.WindowManager;
import android.webkit.WebView;
import java.io.File;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Names;
import org.droidlink.controller.Node;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Describes the layer in front, as the model's {@code Snapshot}. */
final class Snapshots {
  private final Host host;
  private final Routes routes = new Routes();
  private final Map<Activity, Long> instances = new WeakHashMap<>();

  /** By build and language. Reading them all takes a while, and they outlive the app's restarts. */
  private final Map<List<?>, Strings> strings = new HashMap<>();

  private long lastInstance;
  private Activity named;
  private Names names;

  Snapshots(Host host) {
    this.host = host;
  }

  /** Main thread only. Null if no activity is in front. */
  Layer layer() {
    Activity activity = host.topActivity();
    if (activity == null) {
      return null;
    }
    if (activity != named) {
      named = activity;
      names = new Names(activity);
    }
    return new Layer(activity, host.windows(), names);
  }

  /** Null if no activity is in front. */
  JSONObject take() throws Exception {
    Layer layer = host.onMain(this::layer);
    if (layer == null) {
      return null;
    }
    // A device's WebView answers on the main thread, so it cannot be asked from there.
    Map<Node, Host.WebPage> pages = new IdentityHashMap<>();
    Map<Node, WebContent> contents = new LinkedHashMap<>();
    for (Node node : layer.nodes) {
      if (node.view instanceof WebView) {
        JSONObject read = new WebReader(host).read((WebView) node.view);
        if (read != null) {
          contents.put(node, host.onMain(() -> new WebContent(node, read, layer)));
        } else {
          pages.put(node, host.webPage((WebView) node.view));
        }
      }
    }
    return host.onMain(() -> describe(layer, pages, contents));
  }

  /** The figure at {@code bounds}, or one pixel if it cannot be had. */
  Bitmap figure(JSONArray bounds) throws Exception {
    Layer layer = host.onMain(this::layer);
    if (layer == null) {
      return Bitmap.createBitmap(1, 1, Bitmap.Config.ARGB_8888);
    }
    Figures figures = host.onMain(() -> new Figures(layer));
    Bitmap drawn = host.onMain(() -> figures.draw(bounds));
    return drawn != null ? drawn : figures.cut(host.screenshot(), bounds);
  }

  private JSONObject describe(
      Layer layer, Map<Node, Host.WebPage> pages, Map<Node, WebContent> contents)
      throws JSONException {
    Activity activity = layer.activity;
    Strings fixed = strings(layer);
    List<Node> ordered = new ArrayList<>();
    addInReadingOrder(layer.nodes.get(0), ordered);
    Tabs tabs = new Tabs(layer);
    Items items = new Items(tabs);
    Texts texts = new Texts(layer, fixed, tabs, items);
    Figures figures = new Figures(layer);
    JSONArray urls = new JSONArray();
    JSONArray pictures = new JSONArray();
    for (Node node : ordered) {
      texts.read(node);
      figures.read(node, items);
      Host.WebPage page = pages.get(node);
      if (page != null) {
        texts.read(node, page);
        putUnlessNull(urls, page.url);
      } else if (contents.containsKey(node)) {
        contents.get(node).readTexts(texts);
        contents.get(node).readFigures(figures);
        putUnlessNull(urls, contents.get(node).address());
      }
      putUnlessNull(pictures, Images.fingerprint(node, layer.nodes.get(0).bounds));
    }
    String kind = kind(layer);
    Intent route = kind.equals("activity") ? routes.of(layer) : null;
    Controls controls = Controls.of(layer, ordered, kind, fixed, tabs);
    JSONObject snapshot =
        new JSONObject()
            .put("screen", Marks.screen(layer, fixed))
            .put("instance", instances.computeIfAbsent(activity, unused -> ++lastInstance))
            .put("layer", kind)
            .put("fragments", new JSONArray(Fragments.shown(layer)))
            .putOpt("route", route == null ? null : Recorder.intent(route, true, activity))
            .put("web_urls", urls)
            .put("pictures", pictures)
            .put("figures", figures.all())
            .put("texts", texts.all())
            .put("controls", controls.all())
            .put("selections", controls.selections())
            .put("loading", Signs.isLoading(layer))
            .put("surface", Signs.hasSurface(layer));
    for (WebContent content : contents.values()) {
      content.complete(snapshot, layer);
    }
    return snapshot;
  }

  private Strings strings(Layer layer) {
    File apk = new File(layer.activity.getApplicationInfo().sourceDir);
    Object language = layer.activity.getResources().getConfiguration().getLocales();
    return strings.computeIfAbsent(
        Arrays.asList(apk, apk.length(), apk.lastModified(), language),
        unused -> new Strings(layer.activity, layer.names));
  }

  private static String kind(Layer layer) {
    if (!layer.dialog) {
      return layer.drawer ? "drawer" : "activity";
    }
    int type = ((WindowManager.LayoutParams) layer.window.getLayoutParams()).type;
    boolean attached =
        type >= WindowManager.LayoutParams.FIRST_SUB_WINDOW
            && type <= WindowManager.LayoutParams.LAST_SUB_WINDOW;
    return attached ? "popup" : "dialog";
  }

  /** Siblings keep their order, unless one is an app bar or lies mostly above an earlier one. */
  private static void addInReadingOrder(Node node, List<Node> ordered) {
    ordered.add(node);
    List<Node> siblings = new ArrayList<>();
    for (Node child : node.children) {
      int at = siblings.size();
      while (at > 0 && child.bounds.centerY() < siblings.get(at - 1).bounds.top) {
        at--;
      }
      siblings.add(
          isAppBar(child)
                  && child.bounds.top <= node.bounds.centerY()
                  && child.bounds.height() < node.bounds.height() / 2
              ? 0
              : at,
          child);
    }
    for (Node child : siblings) {
      addInReadingOrder(child, ordered);
    }
  }

  private static boolean isAppBar(Node node) {
    return node.kind == Node.BAR
        || node.children.stream().anyMatch(child -> child.kind == Node.BAR);
  }

  private static void putUnlessNull(JSONArray array, String value) {
    if (value != null) {
      array.put(value);
    }
  }
}
