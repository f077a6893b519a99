package org.droidlink.agent;

import android.content.ComponentCallbacks;
import android.content.Context;
import android.view.View;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Node;
import org.droidlink.controller.Widgets;

/** Finds the fragments that a layer shows: the platform's, the support library's and AndroidX's. */
final class Fragments {
  private Fragments() {}

  /** Their class names, outermost first. */
  static List<String> shown(Layer layer) {
    Map<Object, Object> byView = new IdentityHashMap<>();
    collect(Widgets.get(layer.activity, "getFragmentManager"), byView);
    collect(Widgets.get(layer.activity, "getSupportFragmentManager"), byView);
    List<String> names = new ArrayList<>();
    for (Node node : layer.nodes) {
      if (node.info == null && node.span == null) {
        Object fragment = byView.containsKey(node.view) ? byView.get(node.view) : tagged(node.view);
        if (fragment != null) {
          names.add(fragment.getClass().getName());
        }
      }
    }
    return names;
  }

  private static void collect(Object manager, Map<Object, Object> byView) {
    Object fragments = manager == null ? null : Widgets.get(manager, "getFragments");
    if (fragments instanceof List) {
      for (Object fragment : (List<?>) fragments) {
        Object view = fragment == null ? null : Widgets.get(fragment, "getView");
        if (view != null) {
          byView.put(view, fragment);
          collect(Widgets.get(fragment, "getChildFragmentManager"), byView);
        }
      }
    }
  }

  /** AndroidX tags a fragment's view with it, and its platform interfaces outlast R8. */
  private static Object tagged(View view) {
    for (Object tag : Hidden.keyedTags(view)) {
      if (tag instanceof ComponentCallbacks
          && tag instanceof View.OnCreateContextMenuListener
          && !(tag instanceof Context)) {
        return tag;
      }
    }
    return null;
  }
}
