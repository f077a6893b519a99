package org.droidlink.controller;

import android.content.Context;
import android.view.SurfaceView;
import android.view.TextureView;
import android.view.View;
import android.view.accessibility.AccessibilityManager;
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
  /** The key of a tag that holds a view's awakened bridge. An agent's copy of us reads it too. */
  private static final int AWAKE = LinkRunner.AT_WORK + 1;

  private static final Map<View, Boolean> AWAKENED = new WeakHashMap<>();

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
    if (bridge != null && view.getTag(AWAKE) != bridge) {
      view.setTag(AWAKE, bridge);
      AWAKENED.put(view, true);
      listener(bridge).onAccessibilityStateChanged(true);
    }
    return bridge;
  }

  /** Ends that belief, under which snackbars never time out, unless a service does want nodes. */
  static void release() {
    for (View view : AWAKENED.keySet()) {
      AccessibilityNodeProvider bridge = bridge(view);
      Object manager = view.getContext().getSystemService(Context.ACCESSIBILITY_SERVICE);
      view.setTag(AWAKE, null);
      if (bridge != null && !((AccessibilityManager) manager).isEnabled()) {
        listener(bridge).onAccessibilityStateChanged(false);
      }
    }
    AWAKENED.clear();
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
