package org.droidlink.nightsky;

import java.util.ArrayList;
import java.util.List;

/** A category or an article of the guide. */
final class Entry {
  final String id;
  final String title;
  final String summary;
  final int art;
  final List<Entry> children = new ArrayList<>();
  String body;
  String tip;

  Entry(String id, String title, String summary, int art) {
    this.id = id;
    this.title = title;
    this.summary = summary;
    this.art = art;
  }
}
