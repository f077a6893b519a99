package org.droidlink.controller;

import android.view.View;
import android.view.ViewGroup;
import android.view.accessibility.AccessibilityEvent;
import android.view.accessibility.AccessibilityNodeInfo;
import android.widget.AdapterView;
import android.widget.EditText;
import android.widget.Spinner;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.WeakHashMap;

/**
 * Recognises widgets that the controller cannot link against. R8 renames a library's classes, but
 * not what they tell accessibility services, nor the platform's classes that they extend.
 */
public final class Widgets {
  /** Where AndroidX keeps a role that the platform has no class for, such as a tab's. */
  public static final String ROLE = "AccessibilityNodeInfo.roleDescription";

  private static final Map<Class<?>, Integer> KINDS = new WeakHashMap<>();

  private Widgets() {}

  /** The nearest of a view's classes that is in the platform's public packages. */
  static String platformClass(View view) {
    for (Class<?> type = view.getClass(); ; type = type.getSuperclass()) {
      String name = type.getName();
      if (name.startsWith("android.") && !name.startsWith("android.support.")) {
        return name;
      }
    }
  }

  /** One of the kinds in {@link Node}. */
  @SuppressWarnings("deprecation")
  static int kind(View view) {
    if (view instanceof EditText) {
      return Node.FIELD;
    } else if (view.getParent() instanceof android.widget.TabWidget) {
      return Node.TAB;
    } else if (view instanceof AdapterView) {
      return view instanceof Spinner ? Node.PLAIN : Node.LIST;
    } else if (!(view instanceof ViewGroup)) {
      return Node.PLAIN;
    }
    Integer kind = KINDS.get(view.getClass());
    if (kind == null) {
      kind = classify(view);
      KINDS.put(view.getClass(), kind);
    }
    boolean scrolls = kind == Node.PLAIN && view.getScrollY() != 0;
    return scrolls ? Node.SCROLLER : kind;
  }

  /** What a view would tell an accessibility service about itself. */
  @SuppressWarnings("deprecation")
  static AccessibilityEvent describe(View view) {
    AccessibilityEvent event = AccessibilityEvent.obtain(AccessibilityEvent.TYPE_VIEW_SCROLLED);
    view.onInitializeAccessibilityEvent(event);
    return event;
  }

  /** Calls a public getter, whose name the default R8 rules keep on views; null if it is gone. */
  public static Object get(Object target, String getter) {
    try {
      Method method = target.getClass().getMethod(getter);
      // The class that declares it need not be public.
      method.setAccessible(true);
      return method.invoke(target);
    } catch (Exception | LinkageError e) {
      return null;
    }
  }

  private static int classify(View view) {
    String names = describe(view).getClassName() + " " + lineage(view);
    if (names.contains(".ViewPager ") || get(view, "getOffscreenPageLimit") != null) {
      return Node.PAGER;
    } else if (names.contains(".RecyclerView ") || get(view, "getRecycledViewPool") != null) {
      return Node.LIST;
    } else if (names.contains("ScrollView ")) {
      return Node.SCROLLER;
    } else if (names.contains(".DrawerLayout ")) {
      return Node.DRAWER;
    } else if (names.contains(".Toolbar ") || names.contains(".ActionBarView ")) {
      return Node.BAR;
    } else if (names.contains("$Tab ") || names.contains("$TabView ")) {
      return Node.TAB;
    } else if (view.isClickable() && !view.getClass().getName().startsWith("android.widget.")) {
      // A bar keeps its name, since a layout file has it. Its older items tell nothing.
      String bar = lineage(view.getParent().getParent());
      AccessibilityNodeInfo info = view.createAccessibilityNodeInfo();
      if (bar.contains(".BottomNavigationView ")
          || bar.contains(".TabLayout ")
          || info != null
              && info.getCollectionItemInfo() != null
              && info.getExtras().getCharSequence(ROLE) != null) {
        return Node.TAB;
      }
    }
    return Node.PLAIN;
  }

  /** The names of an object's class and superclasses, each followed by a space. */
  private static String lineage(Object object) {
    StringBuilder names = new StringBuilder();
    for (Class<?> type = object == null ? null : object.getClass();
        type != null;
        type = type.getSuperclass()) {
      names.append(type.getName()).append(' ');
    }
    return names.toString();
  }
}
