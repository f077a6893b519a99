package org.droidlink.controller;

import java.io.IOException;
import java.io.InputStream;
import java.util.zip.InflaterInputStream;

/** The table that the packager embedded. One instance serves one lookup, which reads one bucket. */
final class LinkTable {
  static final String ASSET = "droidlink/links.bin";

  final String packageName;
  final long versionCode;

  /** Where further records are published; empty if the network must not be used. */
  final String baseUrl;

  final byte[] publicKey;
  private final FieldReader in;

  /** Reads the header. The caller closes the stream. */
  LinkTable(InputStream stream) throws IOException {
    in = new FieldReader(stream);
    in.expect("DLT1");
    packageName = in.text();
    versionCode = in.readLong();
    baseUrl = in.text();
    publicKey = in.bytes();
  }

  /** The link's steps or the template, as JSON, or null. */
  String find(LinkId id) throws IOException {
    int buckets = in.readInt();
    long bucket = Long.parseLong(id.hash.substring(0, 8), 16) % buckets;
    in.pass(4 * bucket);
    int offset = in.readInt();
    in.pass(4 * (buckets - bucket - 1) + offset);

    String wanted = id.toString();
    try (FieldReader links = new FieldReader(new InflaterInputStream(in))) {
      for (int left = links.readInt(); left > 0; left--) {
        if (links.text().equals(wanted)) {
          return links.text();
        }
        links.pass(links.readInt());
      }
    }
    return null;
  }
}
