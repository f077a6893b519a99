package org.droidlink.agent;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** The protocol's framing: a big-endian length, then that many bytes. */
final class Frames {
  private static final int MAX_BYTES = 64 << 20;

  private Frames() {}

  /** The next frame, or null if the stream ends before one begins. */
  static byte[] read(InputStream stream) throws IOException {
    int first = stream.read();
    if (first < 0) {
      return null;
    }
    DataInputStream in = new DataInputStream(stream);
    long length = (long) first << 24 | in.readUnsignedByte() << 16 | in.readUnsignedShort();
    if (length > MAX_BYTES) {
      throw new IOException("a frame of " + length + " bytes is past the limit of " + MAX_BYTES);
    }
    byte[] body = new byte[(int) length];
    in.readFully(body);
    return body;
  }

  static void write(OutputStream out, byte[] body) throws IOException {
    out.write(
        ByteBuffer.allocate(Integer.BYTES + body.length).putInt(body.length).put(body).array());
    out.flush();
  }
}
