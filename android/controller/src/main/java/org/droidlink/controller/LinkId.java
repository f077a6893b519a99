package org.droidlink.controller;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;

/** Names a link or a template. It mirrors {@code LinkId} in crates/model. */
final class LinkId {
  private static final String INDEX = "index.html";
  private static final int HASH_DIGITS = 16;
  private static final int LONGEST_ACTIVITY = 255;

  final String activity;
  final String hash;

  private LinkId(String activity, String hash) {
    this.activity = activity;
    this.hash = hash;
  }

  /** The id in {@code …/ACTIVITY/HASH/} or {@code …/ACTIVITY?HASH}, or null. */
  static LinkId fromUrl(String url) {
    String[] address = url.split("#", 2)[0].split("\\?", 2);
    String path = address[0];
    if (path.endsWith(INDEX)) {
      path = path.substring(0, path.length() - INDEX.length());
    }
    String[] segments = path.split("/");
    int last = segments.length - 1;
    LinkId id = last > 0 ? checked(segments[last - 1], segments[last]) : null;
    if (id == null && last > 1 && isAppended(segments[last].replaceFirst("^index\\.html", ""))) {
      id = checked(segments[last - 2], segments[last - 1]);
    }
    if (last >= 0 && address.length == 2) {
      for (String parameter : address[1].split("[&?;]")) {
        id = id != null ? id : checked(segments[last], parameter);
      }
    }
    return id;
  }

  /** {@code ACTIVITY/HASH/}, escaped for a URL. */
  String urlPath() {
    StringBuilder path = new StringBuilder();
    for (byte unit : toString().getBytes(StandardCharsets.UTF_8)) {
      path.append(unit > 0 ? String.valueOf((char) unit) : String.format("%%%02X", unit));
    }
    return path.append('/').toString();
  }

  @Override
  public String toString() {
    return activity + "/" + hash;
  }

  /** Whether a text is empty, or begins as the sentence around a link would go on. */
  private static boolean isAppended(String text) {
    return !text.matches("(?s)[0-9A-Za-z].*");
  }

  private static LinkId checked(String escapedActivity, String text) {
    String hash = text.substring(0, Math.min(HASH_DIGITS, text.length()));
    if (!hash.matches("[0-9a-f]{16}") || !isAppended(text.substring(HASH_DIGITS))) {
      return null;
    }
    byte[] bytes = unescape(escapedActivity.getBytes(StandardCharsets.UTF_8));
    if (bytes.length > LONGEST_ACTIVITY) {
      return null;
    }
    String activity = new String(bytes, StandardCharsets.UTF_8);
    for (String part : activity.split("\\.", -1)) {
      if (!part.matches("[\\p{L}\\p{M}\\p{N}_$]+")) {
        return null;
      }
    }
    return new LinkId(activity, hash);
  }

  static byte[] unescape(byte[] text) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    for (int at = 0; at < text.length; at++) {
      int escaped =
          text[at] == '%' && at + 2 < text.length
              ? Character.digit(text[at + 1], 16) << 4 | Character.digit(text[at + 2], 16)
              : -1;
      out.write(escaped < 0 ? text[at] : escaped);
      at += escaped < 0 ? 0 : 2;
    }
    return out.toByteArray();
  }
}
