package org.droidlink.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** The example messages, which the device crate's tests read too. */
final class Examples {
  private Examples() {}

  static List<JSONObject> read(String file) throws IOException, JSONException {
    byte[] text =
        Files.readAllBytes(Paths.get("../../crates/device/tests/protocol/examples", file));
    JSONArray array = new JSONArray(new String(text, UTF_8));
    List<JSONObject> examples = new ArrayList<>();
    for (int i = 0; i < array.length(); i++) {
      examples.add(array.getJSONObject(i));
    }
    return examples;
  }

  /** JSON as maps and lists, which compare by content. */
  static Object comparable(Object json) throws JSONException {
    if (json instanceof JSONObject) {
      Map<String, Object> members = new TreeMap<>();
      for (String key : ((JSONObject) json).keySet()) {
        members.put(key, comparable(((JSONObject) json).get(key)));
      }
      return members;
    } else if (json instanceof JSONArray) {
      List<Object> items = new ArrayList<>();
      for (int i = 0; i < ((JSONArray) json).length(); i++) {
        items.add(comparable(((JSONArray) json).get(i)));
      }
      return items;
    }
    return json;
  }
}
