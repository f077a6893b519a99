package org.droidlink.controller;

import android.view.SurfaceView;
import android.view.TextureView;
import android.view.View;
import android.view.accessibility.AccessibilityManager.AccessibilityStateChangeListener;
import android.view.accessibility.AccessibilityNodeInfo;
import android.view.accessibility.AccessibilityNodeProvider;
import android.widget.FrameLayout;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.WeakHashMap;

/**
 * Reaches Flutter's accessibility nodes, which it makes only while it believes that a service wants
 * them. Its classes are renamed in release builds, so they are recognised by their shape: a frame
 * around a surface, which holds a provider of nodes, which holds a listener to that belief.
 */
final class Flutter {
  private static final Map<Object, Boolean> AWAKENED = new WeakHashMap<>();

  private Flutter() {}

  static boolean draws(View view) {
    return bridge(view) != null;
  }

  static boolean isIn(Layer layer) {
    for (Node node : layer.nodes) {
      if (node.info == null && draws(node.view)) {
        return true;
      }
    }
    return false;
  }

  /** Null unless Flutter draws the view. The first call's nodes come with Flutter's next frame. */
  static AccessibilityNodeProvider awakenedBridge(View view) {
    AccessibilityNodeProvider bridge = bridge(view);
    if (bridge != null && AWAKENED.put(bridge, true) == null) {
      listener(bridge).onAccessibilityStateChanged(true);
    }
    return bridge;
  }

  /** Flutter gives every text as a description, and an icon's name as a tooltip. */
  static void moveLabel(AccessibilityNodeInfo info) {
    if (info.getText() == null && !String.valueOf(info.getClassName()).endsWith(".ImageView")) {
      info.setText(info.getContentDescription());
      info.setContentDescription((CharSequence) Widgets.get(info, "getTooltipText"));
    }
  }

  private static AccessibilityNodeProvider bridge(View view) {
    boolean hasSurface = false;
    for (int i = 0; view instanceof FrameLayout && i < ((FrameLayout) view).getChildCount(); i++) {
      View child = ((FrameLayout) view).getChildAt(i);
      hasSurface |= child instanceof SurfaceView || child instanceof TextureView;
    }
    AccessibilityNodeProvider provider =
        hasSurface ? held(view, FrameLayout.class, AccessibilityNodeProvider.class) : null;
    return provider != null && listener(provider) != null ? provider : null;
  }

  private static AccessibilityStateChangeListener listener(AccessibilityNodeProvider bridge) {
    return held(bridge, AccessibilityNodeProvider.class, AccessibilityStateChangeListener.class);
  }

  /** The first value of a type among the fields that the app's classes add to {@code base}. */
  private static <T> T held(Object owner, Class<?> base, Class<T> type) {
    try {
      for (Class<?> level = owner.getClass();
          level.getClassLoader() != base.getClassLoader();
          level = level.getSuperclass()) {
        for (Field field : level.getDeclaredFields()) {
          field.setAccessible(true);
          if (type.isInstance(field.get(owner))) {
            return type.cast(field.get(owner));
          }
        }
      }
    } catch (IllegalAccessException | LinkageError e) {
      // A field's type is missing, which is not so in Flutter.
    }
    return null;
  }
}
