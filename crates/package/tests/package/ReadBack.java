package org.droidlink.controller;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/**
 * Puts the controller's readers to work for agreement.rs. Given a table and a file with a URL and a
 * record on each line, it prints the URL's path, the steps in the table, how many bytes of the
 * table that took, and the steps in the record.
 */
final class ReadBack {
  public static void main(String[] arguments) throws Exception {
    byte[] file = Files.readAllBytes(Path.of(arguments[0]));
    for (String line : Files.readAllLines(Path.of(arguments[1]))) {
      String[] columns = line.split("\t");
      LinkId id = LinkId.fromUrl(columns[0]);
      Counting in = new Counting(file);
      LinkTable table = new LinkTable(in);
      String embedded = table.find(id);
      LinkRecord record = new LinkRecord(HexFormat.of().parseHex(columns[1]), table, id);
      String answer = id.urlPath() + "\t" + embedded + "\t" + in.bytesRead() + "\t" + record.steps;
      System.out.write((answer + "\n").getBytes(UTF_8));
    }
    System.out.flush();
  }

  private static final class Counting extends ByteArrayInputStream {
    private long skipped;

    Counting(byte[] bytes) {
      super(bytes);
    }

    @Override
    public synchronized long skip(long count) {
      long done = super.skip(count);
      skipped += done;
      return done;
    }

    long bytesRead() {
      return pos - skipped;
    }
  }
}
