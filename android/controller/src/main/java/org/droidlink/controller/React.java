package org.droidlink.controller;

import android.view.View;
import android.view.ViewGroup;

/**
 * Reads what React Native's views mean. They are plain groups and texts whose behaviour is in
 * JavaScript, so only their accessibility state and a few getters tell, all of which outlast R8.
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
    } else if (node.kind == Node.PLAIN && view.isFocusable()) {
      // Touchables before 0.61, and texts with onPress, have no click listener.
      node.clickable = true;
      // React Navigation's tabs and drawer items say whether they are selected.
      String state = String.valueOf(view.getTag(names.find("id", "accessibility_state")));
      node.description = node.description.replaceFirst(", tab, \\d+ of \\d+$", "");
      node.selected |= state.contains("\"selected\":true");
      node.kind = node.selected || state.contains("\"selected\":false") ? Node.TAB : node.kind;
    }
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
