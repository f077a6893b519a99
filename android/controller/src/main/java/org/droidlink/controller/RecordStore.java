package org.droidlink.controller;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URL;
import java.security.GeneralSecurityException;

/** Gets records from the app's site, and keeps them. It blocks, so never on the main thread. */
final class RecordStore {
  /** How long a fetch may take. */
  static final int TIMEOUT_MILLIS = 8000;

  private static final int MOST_CACHED = 200;

  private final LinkTable app;
  private final File cache;

  RecordStore(LinkTable app, File cache) {
    this.app = app;
    this.cache = cache;
  }

  /** The checked record of a link, or null if the site has none. */
  LinkRecord get(LinkId id) throws IOException, GeneralSecurityException {
    // The activity's name could make a file name too long; its hash code tells enough apart.
    File file = new File(cache, id.hash + Integer.toHexString(id.activity.hashCode()));
    LinkRecord record = cached(file, id);
    if (record != null && record.steps != null) {
      return record;
    }
    byte[] bytes = fetch(id);
    if (bytes == null) {
      return null;
    }
    record = new LinkRecord(bytes, app, id);
    if (record.steps != null) {
      keep(file, bytes);
    }
    return record;
  }

  /** The cache is trusted no more than the network: it is checked on every use. */
  private LinkRecord cached(File file, LinkId id) {
    try (InputStream in = new FileInputStream(file)) {
      return new LinkRecord(readAll(in, deadline()), app, id);
    } catch (IOException | GeneralSecurityException missingOrDamaged) {
      return null;
    }
  }

  private byte[] fetch(LinkId id) throws IOException {
    long deadline = deadline();
    URL url = new URL(app.baseUrl + "/" + id.urlPath() + LinkRecord.FILE_NAME);
    HttpURLConnection connection = (HttpURLConnection) url.openConnection();
    try {
      connection.setConnectTimeout(TIMEOUT_MILLIS);
      connection.setReadTimeout(TIMEOUT_MILLIS);
      connection.setUseCaches(false);
      int status = connection.getResponseCode();
      if (status == HttpURLConnection.HTTP_NOT_FOUND || status == HttpURLConnection.HTTP_GONE) {
        return null;
      }
      return readAll(connection.getInputStream(), deadline);
    } finally {
      connection.disconnect();
    }
  }

  private void keep(File file, byte[] bytes) {
    cache.mkdirs();
    File[] kept = cache.listFiles();
    if (kept != null && kept.length >= MOST_CACHED) {
      File oldest = kept[0];
      for (File other : kept) {
        oldest = other.lastModified() < oldest.lastModified() ? other : oldest;
      }
      oldest.delete();
    }
    try (OutputStream out = new FileOutputStream(file)) {
      out.write(bytes);
    } catch (IOException diskFull) {
      // The link opens all the same, and is fetched again next time.
      file.delete();
    }
  }

  private static long deadline() {
    return System.nanoTime() + TIMEOUT_MILLIS * 1_000_000L;
  }

  private static byte[] readAll(InputStream in, long deadline) throws IOException {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    byte[] buffer = new byte[4096];
    for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
      all.write(buffer, 0, count);
      if (all.size() > FieldReader.LONGEST || System.nanoTime() - deadline > 0) {
        throw new IOException("The record is too long, or too slow to arrive");
      }
    }
    return all.toByteArray();
  }
}
