package org.droidlink.controller;

import static org.droidlink.controller.FormatsTest.lines;
import static org.droidlink.controller.FormatsTest.unhex;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;
import org.junit.Test;

/** Holds the controller to the samples that crates/record's tests hold Rust to. */
public final class TemplateTest {
  private static final String PRODUCT = "https://example.com/org.app.Product/00000000000000aa/";
  private static final String ARTICLE = "https://example.com/org.app.Article/00000000000000bb/";
  private static final String[] PIECES =
      ("a|Z|7|0|-|_|.|..|/|//|\\|:|: | |?|#|%|%2F|&|=|@|<|\"|\"},{\"|\n"
              + "|\0|é|🌿|\u202e|+|file:|{id}")
          .split("\\|");

  @Test
  public void urlsFillTheSlotsAsInTheSample() throws Exception {
    List<String> lines = lines("template-urls.tsv");
    for (String line : lines.subList(1, lines.size())) {
      String[] columns = line.split("\t");
      JSONArray steps = open(columns[0]);
      assertEquals(columns[0], columns[1], steps == null ? "none" : String.join("|", take(steps)));
    }
  }

  @Test
  public void aRecordGivesTheSameTemplateWhichAnEarlierControllerRefuses() throws Exception {
    LinkId id = LinkId.fromUrl(PRODUCT);
    String entry = new LinkRecord(unhex("record-1-template.hex"), table(), id).steps;
    assertEquals(table().find(id), entry);
    assertThrows(JSONException.class, () -> new JSONArray(entry));
  }

  @Test
  public void aTypeAdmitsJustWhatItsPatternSays() throws Exception {
    Random random = new Random(1);
    for (String line : lines("parameters.tsv")) {
      JSONObject type = new JSONObject(line.split("\t")[0]);
      Pattern pattern = Pattern.compile(line.split("\t")[1]);
      for (int round = 0; round < 20_000; round++) {
        String value = value(random);
        assertEquals(
            line + value, pattern.matcher(value).matches(), Parameters.accepts(type, value));
      }
      assertFalse(Parameters.accepts(type, new String(new char[5000]).replace('\0', '7')));
    }
  }

  @Test
  public void aValueChangesItsSlotsAndNothingElse() throws Exception {
    Random random = new Random(2);
    String[] starts = {
      PRODUCT + "?id=1&price=1&title=", PRODUCT + "?title=&price=1&id=",
      ARTICLE + "?lang=en&name=", ARTICLE + "?name=a&lang="
    };
    for (String start : starts) {
      String entry = table().find(LinkId.fromUrl(start));
      String empty = new JSONObject(entry).getJSONArray("steps").toString();
      int filled = 0;
      for (int round = 0; round < 10_000; round++) {
        String value =
            random.nextBoolean() ? value(random) : URLEncoder.encode(value(random), "UTF-8");
        JSONArray steps = new Template(start + value).steps(entry);
        if (steps == null) {
          continue;
        }
        filled++;
        for (String text : take(steps)) {
          assertTrue(
              text,
              start.startsWith(ARTICLE)
                  ? text.matches("https://api\\.example/wiki/[\\w%~-][\\w%.~-]*\\?lang=[\\w-]+")
                  : !text.matches("(?s)[./].*|.*([.:/]/|[\\\\<\\x00]).*"));
        }
        assertEquals(empty, steps.toString());
      }
      assertTrue(filled > 100);
    }
  }

  @Test
  public void notEvenASignedTemplateSetsAClassAndALongUrlIsNotRead() throws Exception {
    String entry = table().find(LinkId.fromUrl(PRODUCT));
    String url = PRODUCT + "?id=1&price=1&title=a";
    String ofClass = entry.replace("\"string\"", "\"textual\",\"class\":\"java.lang.Class\"");
    assertThrows(JSONException.class, () -> new Template(url).steps(ofClass));
    assertNull(new Template(url + new String(new char[1 << 16]).replace('\0', '&')).steps(entry));
  }

  private static JSONArray open(String url) throws Exception {
    LinkId id = LinkId.fromUrl(url);
    return id == null
        ? new Template(url).ownSteps(table().find(Template.OWN_URLS))
        : new Template(url).steps(table().find(id));
  }

  /** Empties the slots of either sample, and returns what they held. */
  private static List<String> take(JSONArray steps) throws JSONException {
    JSONObject intent = steps.getJSONObject(0).getJSONObject("intent");
    List<String> texts = new ArrayList<>();
    if (intent.has("data")) {
      texts.add(intent.getString("data"));
      intent.put("data", "");
      return texts;
    }
    JSONObject extras = intent.getJSONObject("extras");
    JSONObject fields = extras.getJSONObject("product").getJSONObject("fields");
    JSONObject[] slots = {
      fields.getJSONObject("id"), fields.getJSONObject("title"), extras.getJSONObject("price")
    };
    for (JSONObject slot : slots) {
      texts.add(slot.getString("value"));
      slot.put("value", "");
    }
    return texts;
  }

  private static String value(Random random) {
    int most = random.nextBoolean() ? 8 : PIECES.length;
    StringBuilder value = new StringBuilder();
    for (int left = random.nextInt(5); left > 0; left--) {
      value.append(PIECES[random.nextInt(most)]);
    }
    return value.toString();
  }

  private static LinkTable table() throws IOException {
    return new LinkTable(new ByteArrayInputStream(unhex("table-1-templates.hex")));
  }
}
