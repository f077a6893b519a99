package org.droidlink.agent;

import android.content.ComponentName;
import android.content.Context;
import android.content.Intent;
import android.graphics.Rect;
import android.net.Uri;
import android.os.Bundle;
import android.os.Parcel;
import android.os.ParcelUuid;
import android.os.Parcelable;
import android.util.Size;
import android.util.SizeF;
import android.util.SparseArray;
import java.io.File;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import org.droidlink.controller.Values;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Records intents as typed values, which the controller's {@link Values} rebuilds. */
final class Recorder {
  private static final int MAX_DEPTH = 24;
  private static final int MAX_VALUES = 20_000;

  /** Binder refuses an intent of about this size anyway. */
  private static final int MAX_TEXT_LENGTH = 1 << 20;

  /** Classes whose {@code toString} the controller can parse back. */
  private static final List<Class<?>> PRINTABLE =
      Arrays.asList(
          Size.class,
          SizeF.class,
          UUID.class,
          ParcelUuid.class,
          File.class,
          URI.class,
          URL.class,
          BigDecimal.class,
          BigInteger.class,
          Duration.class);

  private final Set<Object> enclosing = Collections.newSetFromMap(new IdentityHashMap<>());
  private int values;
  private long textLength;

  /** Records an intent; {@code own} says whether it stays in the app. */
  static JSONObject intent(Intent intent, boolean own, Context app) throws JSONException {
    ComponentName component = intent.getComponent();
    JSONObject json =
        new JSONObject()
            .put("component", own && component != null ? component.getClassName() : "")
            .putOpt("action", intent.getAction())
            .putOpt("data", intent.getDataString())
            .putOpt("mime_type", intent.getType())
            .put("flags", intent.getFlags());
    if (intent.getCategories() != null) {
      json.put("categories", new JSONArray(new TreeSet<>(intent.getCategories())));
    }
    Bundle extras = intent.getExtras();
    return extras == null
        ? json
        : json.put("extras", new Recorder().fields(delivered(extras, app)));
  }

  /** The extras as their receiver gets them: without what an object does not put in its parcel. */
  @SuppressWarnings("deprecation")
  private static Bundle delivered(Bundle extras, Context app) {
    Parcel parcel = Parcel.obtain();
    try {
      parcel.writeBundle(extras);
      parcel.setDataPosition(0);
      Bundle copy = parcel.readBundle(app.getClassLoader());
      copy.keySet().forEach(copy::get);
      return copy;
    } catch (RuntimeException | LinkageError | StackOverflowError e) {
      return extras;
    } finally {
      parcel.recycle();
    }
  }

  /** Records one value. What cannot be rebuilt exactly becomes opaque. */
  JSONObject value(Object value) throws JSONException {
    if (value == null) {
      return new JSONObject().put("type", "null");
    }
    if (++values > MAX_VALUES || enclosing.size() >= MAX_DEPTH || !enclosing.add(value)) {
      return opaque(value);
    }
    try {
      return describe(value);
    } catch (RuntimeException | IllegalAccessException | LinkageError e) {
      return opaque(value);
    } finally {
      enclosing.remove(value);
    }
  }

  private JSONObject describe(Object value) throws JSONException, IllegalAccessException {
    Class<?> type = value.getClass();
    if (value instanceof Character) {
      return scalar("char", null, Integer.toString((Character) value));
    } else if (value instanceof Integer) {
      return scalar("int", null, value.toString());
    } else if (value instanceof Boolean
        || value instanceof Number && type.getName().startsWith("java.lang.")) {
      return scalar(type.getSimpleName().toLowerCase(Locale.ROOT), null, value.toString());
    } else if (value instanceof StringBuilder || value instanceof StringBuffer) {
      return scalar("textual", type, value.toString());
    } else if (value instanceof CharSequence && Hidden.isPlatform(type)) {
      return scalar("string", null, value.toString());
    } else if (value instanceof byte[]) {
      return scalar("bytes", null, Base64.getEncoder().encodeToString((byte[]) value));
    } else if (value instanceof Enum) {
      return scalar("enum", ((Enum<?>) value).getDeclaringClass(), ((Enum<?>) value).name());
    } else if (value instanceof Bundle) {
      return typed("bundle", null).put("fields", fields((Bundle) value));
    } else if (type.isArray()) {
      List<Object> items = new ArrayList<>();
      for (int i = 0; i < Math.min(Array.getLength(value), MAX_VALUES + 1); i++) {
        items.add(Array.get(value, i));
      }
      return items("array", type.getComponentType(), items);
    } else if (!Hidden.isPlatform(type) && extendsObjectOnly(type)) {
      return object(value);
    } else if (value instanceof Collection) {
      Class<?> plain = value instanceof Set ? LinkedHashSet.class : ArrayList.class;
      return items("collection", constructible(type, plain), (Collection<?>) value);
    } else if (value instanceof Map || value instanceof SparseArray) {
      return items("map", constructible(type, LinkedHashMap.class), entries(value));
    }
    String text = Hidden.isPlatform(type) ? textualForm(value) : null;
    return text == null
        ? opaque(value)
        : scalar("textual", value instanceof Uri ? Uri.class : type, text);
  }

  private static String textualForm(Object value) {
    if (value instanceof Uri || value instanceof Temporal || PRINTABLE.contains(value.getClass())) {
      return value.toString();
    } else if (value instanceof Date) {
      return Long.toString(((Date) value).getTime());
    } else if (value instanceof GregorianCalendar) {
      GregorianCalendar calendar = (GregorianCalendar) value;
      return calendar.getTimeInMillis() + " " + calendar.getTimeZone().getID();
    } else if (value instanceof Locale) {
      return ((Locale) value).toLanguageTag();
    } else if (value instanceof Class) {
      return ((Class<?>) value).getName();
    } else if (value instanceof ComponentName) {
      return ((ComponentName) value).flattenToString();
    } else if (value instanceof Rect) {
      return ((Rect) value).flattenToString();
    } else if (value instanceof Intent && hasOnlyScalars(((Intent) value).getExtras())) {
      return ((Intent) value).toUri(0);
    }
    return null;
  }

  @SuppressWarnings("deprecation")
  private static boolean hasOnlyScalars(Bundle extras) {
    return extras == null
        || extras.keySet().stream()
            .map(extras::get)
            .allMatch(
                value -> value != null && value.getClass().getName().startsWith("java.lang."));
  }

  @SuppressWarnings("deprecation")
  private JSONObject fields(Bundle bundle) throws JSONException {
    JSONObject fields = new JSONObject();
    for (String key : bundle.keySet()) {
      try {
        fields.put(String.valueOf(key), value(bundle.get(key)));
      } catch (RuntimeException unreadable) {
        fields.put(String.valueOf(key), typed("opaque", Parcelable.class));
      }
    }
    return fields;
  }

  private JSONObject object(Object object) throws JSONException, IllegalAccessException {
    // A Parcelable may well put a transient field in its parcel.
    boolean serialized = object instanceof Serializable && !(object instanceof Parcelable);
    JSONObject fields = new JSONObject();
    for (Map.Entry<String, Field> entry : Values.fields(object.getClass()).entrySet()) {
      Field field = entry.getValue();
      if (!(serialized && Modifier.isTransient(field.getModifiers()))) {
        fields.put(entry.getKey(), value(field.get(object)));
      }
    }
    return typed("object", object.getClass()).put("fields", fields);
  }

  private JSONObject items(String kind, Class<?> type, Collection<?> items) throws JSONException {
    if (values + items.size() > MAX_VALUES) {
      return typed("opaque", type);
    }
    JSONArray array = new JSONArray();
    for (Object item : items) {
      array.put(value(item));
    }
    return typed(kind, type).put("items", array);
  }

  private JSONObject scalar(String kind, Class<?> type, String text) throws JSONException {
    textLength += text.length();
    if (textLength > MAX_TEXT_LENGTH || !StandardCharsets.UTF_8.newEncoder().canEncode(text)) {
      return typed("opaque", type == null ? String.class : type);
    }
    return typed(kind, type).put("value", text);
  }

  private static List<Object> entries(Object map) {
    List<Object> entries = new ArrayList<>();
    if (map instanceof Map) {
      ((Map<?, ?>) map).forEach((key, value) -> Collections.addAll(entries, key, value));
    } else {
      SparseArray<?> sparse = (SparseArray<?>) map;
      for (int i = 0; i < sparse.size(); i++) {
        Collections.addAll(entries, sparse.keyAt(i), sparse.valueAt(i));
      }
    }
    return entries;
  }

  /** Whether all of a class's state is in fields of the app's, which no Android version moves. */
  private static boolean extendsObjectOnly(Class<?> type) {
    while (!Hidden.isPlatform(type)) {
      type = type.getSuperclass();
    }
    return type == Object.class;
  }

  /** Unmodifiable views and the like give way to a plain collection. */
  private static Class<?> constructible(Class<?> type, Class<?> plain) {
    try {
      type.getConstructor();
      return Modifier.isPublic(type.getModifiers()) ? type : plain;
    } catch (NoSuchMethodException e) {
      return plain;
    }
  }

  private static JSONObject opaque(Object value) throws JSONException {
    return typed("opaque", value.getClass());
  }

  private static JSONObject typed(String kind, Class<?> type) throws JSONException {
    return new JSONObject().put("type", kind).putOpt("class", type == null ? null : type.getName());
  }
}
