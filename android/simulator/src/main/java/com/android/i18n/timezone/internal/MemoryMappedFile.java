package com.android.i18n.timezone.internal;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

/**
 * Takes the place of the framework's class, through which {@code android.text.format.Time} reads
 * the time zones. That one needs {@code mmap}, and is not instrumented, so it can have no shadow.
 */
public final class MemoryMappedFile implements AutoCloseable {
  private static final String ZONES = "/usr/share/zoneinfo/tzdata";

  private final byte[] content;

  private MemoryMappedFile(byte[] content) {
    this.content = content;
  }

  /** The framework jar's copy of the time zones, the only file that is ever asked for. */
  public static MemoryMappedFile mmapRO(String path) {
    try (InputStream in = MemoryMappedFile.class.getResourceAsStream(ZONES)) {
      return new MemoryMappedFile(in.readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public int size() {
    return content.length;
  }

  public BufferIterator bigEndianIterator() {
    return new Reader(ByteBuffer.wrap(content));
  }

  @Override
  public void close() {}

  private static final class Reader extends BufferIterator {
    private final ByteBuffer bytes;

    Reader(ByteBuffer bytes) {
      this.bytes = bytes;
    }

    @Override
    public void seek(int offset) {
      bytes.position(offset);
    }

    @Override
    public void skip(int count) {
      seek(pos() + count);
    }

    @Override
    public int pos() {
      return bytes.position();
    }

    @Override
    public byte readByte() {
      return bytes.get();
    }

    @Override
    public short readShort() {
      return bytes.getShort();
    }

    @Override
    public int readInt() {
      return bytes.getInt();
    }

    @Override
    public void readByteArray(byte[] into, int offset, int count) {
      bytes.get(into, offset, count);
    }

    @Override
    public void readIntArray(int[] into, int offset, int count) {
      bytes.asIntBuffer().get(into, offset, count);
      skip(count * Integer.BYTES);
    }

    @Override
    public void readLongArray(long[] into, int offset, int count) {
      bytes.asLongBuffer().get(into, offset, count);
      skip(count * Long.BYTES);
    }
  }
}
