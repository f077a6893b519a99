package org.droidlink.agent;

import android.util.SparseArray;
import android.view.View;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;

/** Every use of Android's hidden API, and of the private fields of an app's objects. */
final class Hidden {
  private static final Field LISTENERS = field("android.view.View", "mListenerInfo");
  private static final Field TAGS = field("android.view.View", "mKeyedTags");
  private static final String LISTENER_INFO = "android.view.View$ListenerInfo";
  private static final Field ON_TOUCH = field(LISTENER_INFO, "mOnTouchListener");
  private static final Field ON_LONG_CLICK = field(LISTENER_INFO, "mOnLongClickListener");
  private static final Field ON_CONTEXT_MENU = field(LISTENER_INFO, "mOnCreateContextMenuListener");

  private Hidden() {}

  static boolean hasTouchListener(View view) {
    return read(ON_TOUCH, read(LISTENERS, view)) != null;
  }

  static boolean hasLongClickListenerOrContextMenu(View view) {
    Object listeners = read(LISTENERS, view);
    return read(ON_LONG_CLICK, listeners) != null || read(ON_CONTEXT_MENU, listeners) != null;
  }

  /** The tags set with a key. Unlike the keys' names, these survive resource obfuscation. */
  static List<Object> keyedTags(View view) {
    SparseArray<?> tags = (SparseArray<?>) read(TAGS, view);
    List<Object> values = new ArrayList<>();
    for (int i = 0; tags != null && i < tags.size(); i++) {
      if (tags.valueAt(i) != null) {
        values.add(tags.valueAt(i));
      }
    }
    return values;
  }

  /** Whether a class comes with Android or Java, rather than with the app. */
  static boolean isPlatform(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null
        || loader == View.class.getClassLoader()
        || type.getName().startsWith("java");
  }

  /** The instance fields that the app's own classes give {@code type}. */
  static List<Field> appFields(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (; type != null && !isPlatform(type); type = type.getSuperclass()) {
      try {
        for (Field field : type.getDeclaredFields()) {
          if (!Modifier.isStatic(field.getModifiers())) {
            field.setAccessible(true);
            fields.add(field);
          }
        }
      } catch (LinkageError e) {
        // A field's type is missing from the app, which Android lets pass until it is used.
      }
    }
    return fields;
  }

  /** A field's value; null if either argument is. */
  static Object read(Field field, Object owner) {
    try {
      return field == null || owner == null ? null : field.get(owner);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Null if this Android lacks the field; the agent then offers fewer controls. */
  private static Field field(String owner, String name) {
    try {
      Field field = Class.forName(owner, false, View.class.getClassLoader()).getDeclaredField(name);
      field.setAccessible(true);
      return field;
    } catch (ReflectiveOperationException e) {
      return null;
    }
  }
}
