package org.droidlink.controller;

import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;

/** Reads the fields that the table and records are made of; see docs/formats.md. */
final class FieldReader extends DataInputStream {
  /** No field is longer, and so no length can exhaust the app's memory. */
  static final int LONGEST = 1 << 20;

  FieldReader(InputStream in) {
    super(in);
  }

  /** Reads the four bytes that name a format and its version, and returns them. */
  byte[] expect(String magic) throws IOException {
    byte[] found = new byte[4];
    readFully(found);
    if (!magic.equals(new String(found, StandardCharsets.UTF_8))) {
      throw new IOException("The data is not in the format " + magic);
    }
    return found;
  }

  byte[] bytes() throws IOException {
    int length = readInt();
    if (length < 0 || length > LONGEST) {
      throw new IOException("A field is too long");
    }
    byte[] bytes = new byte[length];
    readFully(bytes);
    return bytes;
  }

  String text() throws IOException {
    return new String(bytes(), StandardCharsets.UTF_8);
  }

  /** Skips exactly {@code count} bytes, which {@link #skip} does not promise. */
  void pass(long count) throws IOException {
    while (count > 0) {
      long skipped = skip(count);
      if (skipped <= 0 && read() < 0) {
        throw new EOFException();
      }
      count -= Math.max(skipped, 1);
    }
  }
}
