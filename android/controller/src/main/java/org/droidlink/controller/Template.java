package org.droidlink.controller;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/**
 * Fills a template from a URL. The template is the owner's and the URL a stranger's: a value is
 * checked, and then set in the parsed steps, so it is never read as JSON.
 */
final class Template {
  /** The table's entry for the URLs of the owner's own site. */
  static final LinkId OWN_URLS = LinkId.fromUrl("/0/0000000000000000");

  private static final int LONGEST_URL = 1 << 16;
  private static final List<String> FILLABLE =
      Arrays.asList("byte", "short", "int", "long", "float", "double", "string");

  private final String address;
  private final String query;
  private final Map<String, String> values = new HashMap<>();

  /** One that is too long holds no values. */
  Template(String url) {
    boolean fits = url.getBytes(StandardCharsets.UTF_8).length <= LONGEST_URL;
    String[] parts = (fits ? url : "").split("#", 2)[0].split("\\?", 2);
    address = parts[0];
    query = parts.length == 2 ? parts[1] : "";
  }

  /**
   * The steps of a table's or record's entry; null if it is a template that the URL does not fit.
   */
  JSONArray steps(String entry) throws JSONException {
    return entry.startsWith("{") ? fill(new JSONObject(entry)) : new JSONArray(entry);
  }

  /** The steps of the first of the owner's patterns that the URL fits, or null. */
  JSONArray ownSteps(String patterns) throws JSONException {
    JSONArray all = new JSONArray(patterns);
    JSONArray steps = null;
    for (int i = 0; steps == null && i < all.length(); i++) {
      JSONObject pattern = all.getJSONObject(i);
      steps = matches(pattern) ? fill(pattern.getJSONObject("template")) : null;
      values.clear();
    }
    return steps;
  }

  private boolean matches(JSONObject pattern) throws JSONException {
    String trimmed = address.endsWith("/") ? address.substring(0, address.length() - 1) : address;
    String[] segments = trimmed.split("/", -1);
    JSONArray path = pattern.getJSONArray("path");
    boolean fits =
        (address.startsWith("https://") || address.startsWith("http://"))
            && segments.length == 3 + path.length()
            && segments[2].equalsIgnoreCase(pattern.getString("host"));
    for (int i = 0; fits && i < path.length(); i++) {
      fits = read(path.getJSONArray(i), decode(segments[3 + i]));
    }
    JSONObject pairs = pattern.getJSONObject("query");
    for (Iterator<String> keys = pairs.keys(); fits && keys.hasNext(); ) {
      String key = keys.next();
      String value = inQuery(key);
      fits = value != null && read(pairs.getJSONArray(key), value);
    }
    return fits;
  }

  /** A piece is empty for any text, or a fixed text, or a parameter's name between two. */
  private boolean read(JSONArray piece, String text) throws JSONException {
    if (piece.length() < 3) {
      return piece.length() == 0 || text.equals(piece.getString(0));
    }
    String before = piece.getString(0);
    String after = piece.getString(2);
    int end = text.length() - after.length();
    boolean fits = end >= before.length() && text.startsWith(before) && text.endsWith(after);
    if (fits) {
      values.put(piece.getString(1), text.substring(before.length(), end));
    }
    return fits;
  }

  private JSONArray fill(JSONObject template) throws JSONException {
    JSONArray parameters = template.getJSONArray("parameters");
    String[] checked = new String[parameters.length()];
    for (int i = 0; i < checked.length; i++) {
      JSONObject parameter = parameters.getJSONObject(i);
      String name = parameter.getString("name");
      checked[i] = values.containsKey(name) ? values.get(name) : inQuery(name);
      if (checked[i] == null || !Parameters.accepts(parameter, checked[i])) {
        return null;
      }
    }
    JSONArray steps = template.getJSONArray("steps");
    JSONArray slots = template.getJSONArray("slots");
    for (int i = 0; i < slots.length(); i++) {
      JSONObject slot = slots.getJSONObject(i);
      JSONObject intent = steps.getJSONObject(slot.getInt("step")).getJSONObject("intent");
      set(intent, slot.getJSONArray("keys"), compose(slot, checked));
    }
    return steps;
  }

  private static String compose(JSONObject slot, String[] checked) throws JSONException {
    StringBuilder text = new StringBuilder();
    JSONArray parts = slot.getJSONArray("parts");
    for (int i = 0; i < parts.length(); i++) {
      if (parts.get(i) instanceof String) {
        text.append(parts.getString(i));
      } else {
        String value = checked[parts.getInt(i)];
        text.append(slot.getBoolean("encoded") ? encode(value) : value);
      }
    }
    return text.toString();
  }

  private static void set(JSONObject intent, JSONArray keys, String text) throws JSONException {
    JSONObject holder = intent;
    for (int i = 0; i < keys.length(); i++) {
      holder = holder.getJSONObject(i == 0 ? "extras" : "fields").getJSONObject(keys.getString(i));
    }
    String type = holder.optString("type");
    boolean isUri = type.equals("textual") && holder.optString("class").equals("android.net.Uri");
    if (holder != intent && !isUri && !FILLABLE.contains(type)) {
      throw new JSONException("A template may not set a value of type " + type);
    }
    holder.put(holder == intent ? "data" : "value", text);
  }

  /** A key that is there twice has no value. Some messengers append theirs with a second "?". */
  private String inQuery(String key) {
    String value = null;
    for (String pair : query.replace('?', '&').split("&")) {
      if (pair.startsWith(key + "=")) {
        if (value != null) {
          return null;
        }
        value = decode(pair.substring(key.length() + 1).replace('+', ' '));
      }
    }
    return value;
  }

  private static String decode(String text) {
    byte[] bytes = LinkId.unescape(text.getBytes(StandardCharsets.UTF_8));
    return new String(bytes, StandardCharsets.UTF_8);
  }

  private static String encode(String value) {
    StringBuilder text = new StringBuilder();
    for (byte unit : value.getBytes(StandardCharsets.UTF_8)) {
      boolean plain = Parameters.isAlphanumeric(unit) || "-._~".indexOf(unit & 0xff) >= 0;
      text.append(plain ? String.valueOf((char) unit) : String.format("%%%02X", unit));
    }
    return text.toString();
  }
}
