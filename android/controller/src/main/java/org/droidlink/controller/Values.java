package org.droidlink.controller;

import android.content.ComponentName;
import android.content.Intent;
import android.graphics.Rect;
import android.net.Uri;
import android.os.Bundle;
import android.os.ParcelUuid;
import android.os.Parcelable;
import android.util.Base64;
import android.util.Size;
import android.util.SizeF;
import android.util.SparseArray;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Calendar;
import java.util.Collection;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;
import java.util.UUID;
import org.json.JSONArray;
import org.json.JSONObject;

/** Rebuilds the typed values that the agent recorded from an intent's extras. */
public final class Values {
  private static final Class<?>[] PRIMITIVES = {
    boolean.class, byte.class, char.class, short.class,
    int.class, long.class, float.class, double.class
  };

  private final ClassLoader loader;

  /** Classes are looked up in the app's {@code loader}. */
  public Values(ClassLoader loader) {
    this.loader = loader;
  }

  /** The instance fields of an app's class and its superclasses, by the keys they are saved as. */
  public static Map<String, Field> fields(Class<?> type) {
    Map<String, Field> fields = new LinkedHashMap<>();
    for (; type != Object.class; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (!Modifier.isStatic(field.getModifiers())) {
          String key = field.getName();
          while (fields.containsKey(key)) {
            key += "^";
          }
          field.setAccessible(true);
          fields.put(key, field);
        }
      }
    }
    return fields;
  }

  /** Rebuilds one value. */
  @SuppressWarnings({"unchecked", "rawtypes"})
  public Object build(JSONObject json) throws Exception {
    String text = json.optString("value");
    Class<?> type = json.has("class") ? load(json.getString("class")) : null;
    JSONArray items = json.has("items") ? json.getJSONArray("items") : new JSONArray();
    switch (json.optString("type", "null")) {
      case "null":
        return null;
      case "boolean":
        return Boolean.valueOf(text);
      case "byte":
        return Byte.valueOf(text);
      case "char":
        return (char) Integer.parseInt(text);
      case "short":
        return Short.valueOf(text);
      case "int":
        return Integer.valueOf(text);
      case "long":
        return Long.valueOf(text);
      case "float":
        return Float.valueOf(text);
      case "double":
        return Double.valueOf(text);
      case "string":
        return text;
      case "bytes":
        return Base64.decode(text, Base64.NO_WRAP);
      case "textual":
        return parse(type, text);
      case "enum":
        return Enum.valueOf((Class) type, text);
      case "array":
        Object array = Array.newInstance(type, items.length());
        for (int i = 0; i < items.length(); i++) {
          Array.set(array, i, build(items.getJSONObject(i)));
        }
        return array;
      case "collection":
        Collection<Object> collection = (Collection<Object>) create(type);
        for (int i = 0; i < items.length(); i++) {
          collection.add(build(items.getJSONObject(i)));
        }
        return collection;
      case "map":
        Object map = create(type);
        for (int i = 0; i < items.length(); i += 2) {
          Object key = build(items.getJSONObject(i));
          Object value = build(items.getJSONObject(i + 1));
          if (map instanceof SparseArray) {
            ((SparseArray<Object>) map).put((Integer) key, value);
          } else {
            ((Map<Object, Object>) map).put(key, value);
          }
        }
        return map;
      case "bundle":
        return bundle(json.optJSONObject("fields"));
      case "object":
        return object(type, json.optJSONObject("fields"));
      default:
        throw new Miss("a value of " + type + " was not recorded");
    }
  }

  /** Rebuilds a bundle from its fields, which may be null for none. */
  @SuppressWarnings("unchecked")
  Bundle bundle(JSONObject fields) throws Exception {
    Bundle bundle = new Bundle(loader);
    if (fields == null) {
      return bundle;
    }
    for (Iterator<String> keys = fields.keys(); keys.hasNext(); ) {
      String key = keys.next();
      Object value = build(fields.getJSONObject(key));
      if (value instanceof Parcelable) {
        bundle.putParcelable(key, (Parcelable) value);
      } else if (value instanceof SparseArray) {
        bundle.putSparseParcelableArray(key, (SparseArray<Parcelable>) value);
      } else if (value instanceof Size) {
        bundle.putSize(key, (Size) value);
      } else if (value instanceof SizeF) {
        bundle.putSizeF(key, (SizeF) value);
      } else {
        // A bundle goes by a value's own class, so this serves scalars, arrays and lists too.
        bundle.putSerializable(key, (Serializable) value);
      }
    }
    return bundle;
  }

  private Object object(Class<?> type, JSONObject saved) throws Exception {
    Object object = create(type);
    if (saved != null) {
      Map<String, Field> fields = fields(type);
      for (Iterator<String> keys = saved.keys(); keys.hasNext(); ) {
        String key = keys.next();
        if (!fields.containsKey(key)) {
          throw new Miss(type + " has no field " + key);
        }
        fields.get(key).set(object, build(saved.getJSONObject(key)));
      }
    }
    return object;
  }

  private Object parse(Class<?> type, String text) throws Exception {
    if (type == Uri.class) {
      return Uri.parse(text);
    } else if (type == Intent.class) {
      return Intent.parseUri(text, 0).setFlags(0);
    } else if (type == ComponentName.class) {
      return ComponentName.unflattenFromString(text);
    } else if (type == Rect.class) {
      return Rect.unflattenFromString(text);
    } else if (type == Size.class) {
      return Size.parseSize(text);
    } else if (type == SizeF.class) {
      return SizeF.parseSizeF(text);
    } else if (type == UUID.class) {
      return UUID.fromString(text);
    } else if (type == ParcelUuid.class) {
      return ParcelUuid.fromString(text);
    } else if (type == Locale.class) {
      return Locale.forLanguageTag(text);
    } else if (type == Class.class) {
      return load(text);
    } else if (type == GregorianCalendar.class) {
      String[] timeAndZone = text.split(" ");
      Calendar calendar = new GregorianCalendar(TimeZone.getTimeZone(timeAndZone[1]));
      calendar.setTimeInMillis(Long.parseLong(timeAndZone[0]));
      return calendar;
    } else if (Date.class.isAssignableFrom(type)) {
      return type.getConstructor(long.class).newInstance(Long.valueOf(text));
    } else if (type.getName().startsWith("java.time.")) {
      return type.getMethod("parse", CharSequence.class).invoke(null, text);
    }
    return type.getConstructor(String.class).newInstance(text);
  }

  private Class<?> load(String name) throws ClassNotFoundException {
    for (Class<?> primitive : PRIMITIVES) {
      if (primitive.getName().equals(name)) {
        return primitive;
      }
    }
    return Class.forName(name, false, loader);
  }

  private static Object create(Class<?> type) throws Exception {
    try {
      Constructor<?> constructor = type.getDeclaredConstructor();
      constructor.setAccessible(true);
      return constructor.newInstance();
    } catch (NoSuchMethodException e) {
      // R8 can leave a class with no constructor at all. Gson and Moshi get round that likewise.
      Class<?> unsafe = Class.forName("sun.misc.Unsafe");
      Field instance = unsafe.getDeclaredField("theUnsafe");
      instance.setAccessible(true);
      return unsafe.getMethod("allocateInstance", Class.class).invoke(instance.get(null), type);
    }
  }
}
