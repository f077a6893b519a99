package org.droidlink.nightsky;

import android.content.Context;
import android.content.res.XmlResourceParser;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.xmlpull.v1.XmlPullParser;
import org.xmlpull.v1.XmlPullParserException;

/** The content of the app, read from {@code res/xml/guide.xml}. */
final class Guide {
  final List<Entry> categories = new ArrayList<>();
  private final List<Entry> entries = new ArrayList<>();

  Guide(Context context) {
    try (XmlResourceParser xml = context.getResources().getXml(R.xml.guide)) {
      while (xml.next() != XmlPullParser.END_DOCUMENT) {
        if (xml.getEventType() == XmlPullParser.START_TAG) {
          readElement(xml);
        }
      }
    } catch (IOException | XmlPullParserException e) {
      throw new IllegalStateException("the guide is malformed", e);
    }
  }

  Entry find(String id) {
    for (Entry entry : entries) {
      if (entry.id.equals(id)) {
        return entry;
      }
    }
    throw new IllegalArgumentException("the guide has no entry " + id);
  }

  private void readElement(XmlResourceParser xml) throws IOException, XmlPullParserException {
    switch (xml.getName()) {
      case "category" -> categories.add(readEntry(xml));
      case "article" -> last(categories).children.add(readEntry(xml));
      case "body" -> last(entries).body = xml.nextText().replaceAll("\\s+", " ");
      case "tip" -> last(entries).tip = xml.nextText().replaceAll("\\s+", " ");
      default -> {}
    }
  }

  private Entry readEntry(XmlResourceParser xml) {
    entries.add(
        new Entry(
            xml.getAttributeValue(null, "id"),
            xml.getAttributeValue(null, "title"),
            xml.getAttributeValue(null, "summary"),
            xml.getAttributeResourceValue(null, "art", 0)));
    return last(entries);
  }

  private static Entry last(List<Entry> list) {
    return list.get(list.size() - 1);
  }
}
