package org.droidlink.controller;

import android.graphics.Rect;
import android.view.View;
import android.view.ViewGroup;
import android.widget.TextView;
import java.lang.reflect.Method;

/**
 * Reads what React Native's views mean. They are plain groups and texts whose behaviour is in
 * JavaScript, so only their accessibility state and a few getters tell. Android's default rules for
 * R8 keep a view's getters.
 */
public final class React {
  private React() {}

  /** Whether React Native made the view. Its rules for R8 keep this class's name. */
  public static boolean owns(View view) {
    return view.getContext().getClass().getSuperclass().getName().endsWith(".ReactContext");
  }

  /** Corrects a node that was read as any other view. */
  static void interpret(Node node, Names names) {
    View view = node.view;
    if (node.kind == Node.SCROLLER) {
      // A FlatList is a scroll view that drops what is out of sight.
      boolean isList = Boolean.TRUE.equals(Widgets.get(view, "getRemoveClippedSubviews"));
      node.kind = isList ? Node.LIST : node.kind;
    } else if (node.kind == Node.PLAIN && isTouchable(view, names)) {
      node.clickable = true;
      // React Navigation's tabs and drawer items say whether they are selected.
      String state = String.valueOf(view.getTag(names.find("id", "accessibility_state")));
      node.description = node.description.replaceFirst(", tab, \\d+ of \\d+$", "");
      node.selected |= state.contains("\"selected\":true");
      node.kind = node.selected || state.contains("\"selected\":false") ? Node.TAB : node.kind;
    }
  }

  /** Before 0.61 a touchable has no click listener. A text shows its onPress only by its role. */
  private static boolean isTouchable(View view, Names names) {
    return view instanceof TextView
        ? String.valueOf(view.getTag(names.find("id", "accessibility_role"))).equals("LINK")
        : view.isFocusable();
  }

  /**
   * Whether a view takes every touch within it, as any does whose {@code pointerEvents} do not say
   * otherwise. It needs no background or listener for that.
   */
  static boolean blocks(View view) {
    Object events = owns(view) ? Widgets.get(view, "getPointerEvents") : null;
    return events != null && !events.toString().endsWith("NONE");
  }

  /**
   * Takes the taps from what no finger can reach: in this node, and under it among its siblings.
   */
  static void disarm(Node node) {
    String events = String.valueOf(Widgets.get(node.view, "getPointerEvents"));
    node.clickable &= !events.endsWith("NONE");
    if (events.equals("NONE") || events.equals("BOX_ONLY")) {
      disarm(node, node, null);
    }
    if (blocks(node.view)) {
      disarm(node.parent, node, node.bounds);
    }
  }

  private static void disarm(Node group, Node spared, Rect area) {
    for (Node child : group.children) {
      if (child != spared) {
        child.clickable &= area != null && !area.contains(child.bounds);
        disarm(child, spared, area);
      }
    }
  }

  /** The child that is drawn at a place in the order, which {@code zIndex} changes. */
  static View drawnAt(ViewGroup group, int place) {
    try {
      Method isCustom = ViewGroup.class.getDeclaredMethod("isChildrenDrawingOrderEnabled");
      Method order =
          ViewGroup.class.getDeclaredMethod("getChildDrawingOrder", int.class, int.class);
      isCustom.setAccessible(true);
      order.setAccessible(true);
      if ((Boolean) isCustom.invoke(group)) {
        View child = group.getChildAt((Integer) order.invoke(group, group.getChildCount(), place));
        return child == null ? group.getChildAt(place) : child;
      }
    } catch (ReflectiveOperationException stale) {
      // The order is then the children's own.
    }
    return group.getChildAt(place);
  }

  /** A stack in JavaScript keeps its earlier screens in place, and hides them only like this. */
  static boolean isInactive(View view) {
    return view instanceof ViewGroup
        && view.getImportantForAccessibility()
            == View.IMPORTANT_FOR_ACCESSIBILITY_NO_HIDE_DESCENDANTS
        && owns(view);
  }

  /**
   * Whether a text is only a glyph of an icon font, which names a control as a description does.
   */
  public static boolean isIcon(String text) {
    return !text.isEmpty()
        && text.length() < 3
        && Character.getType(text.codePointAt(0)) == Character.PRIVATE_USE;
  }

  /** Only a touchable's click reaches JavaScript. Any other view hears of touches from the root. */
  static boolean click(View view) {
    return Widgets.get(view, "getPointerEvents") != null && view.performClick();
  }
}
