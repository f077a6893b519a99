package org.droidlink.controller;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.security.GeneralSecurityException;
import java.security.SignatureException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.Test;

/** Reads the samples that crates/record's tests hold the writers to. */
public final class FormatsTest {
  private static final LinkId DETAIL = LinkId.fromUrl("/org.app.Detail/0123456789abcdef/");
  private static final LinkId MAIN = LinkId.fromUrl("/org.app.Main/fedcba9876543210/");

  /** Offsets in the sample table: of its package name, version code's last byte, and base URL. */
  private static final int PACKAGE = 8;

  private static final int VERSION = 22;
  private static final int BASE_URL = 27;

  @Test
  public void urlsGiveTheIdsOfTheSample() throws IOException {
    List<String> lines = lines("urls.tsv");
    for (String line : lines.subList(1, lines.size())) {
      String[] columns = line.split("\t");
      LinkId id = LinkId.fromUrl(columns[0]);
      assertEquals(columns[0], columns[1], id == null ? "none" : id.toString());
    }
  }

  @Test
  public void mutatedUrlsGiveNothingOrAnIdThatStaysInItsFolder() throws IOException {
    List<String> lines = lines("urls.tsv");
    String junk = "/?#&=%.\\ \n2eF\ud83c";
    Random random = new Random(1);
    int found = 0;
    for (int round = 0; round < 20_000; round++) {
      StringBuilder url = new StringBuilder(lines.get(random.nextInt(lines.size())).split("\t")[0]);
      for (int edits = random.nextInt(4); edits >= 0; edits--) {
        url.insert(random.nextInt(url.length() + 1), junk.charAt(random.nextInt(junk.length())));
      }
      LinkId id = LinkId.fromUrl(url.toString());
      if (id != null) {
        found++;
        assertTrue(id.urlPath(), id.urlPath().matches("[\\w$%]+(\\.[\\w$%]+)*/[0-9a-f]{16}/"));
      }
    }
    assertTrue(found > 0);
  }

  @Test
  public void theTableGivesItsHeaderAndLinks() throws IOException {
    LinkTable table = table();
    assertEquals("org.app", table.packageName);
    assertEquals(12, table.versionCode);
    assertEquals("https://example.com/app", table.baseUrl);
    assertTrue(table.find(DETAIL).contains("Fern 🌿"));
    assertEquals("[]", table().find(MAIN));
    assertNull(table().find(LinkId.fromUrl("/org.app.Main/0123456789abcdef/")));
  }

  @Test
  public void theRecordGivesTheSameSteps() throws Exception {
    assertEquals(table().find(DETAIL), new LinkRecord(record(), table(), DETAIL).steps);
  }

  @Test
  public void aRecordWithAnyByteChangedAddedOrRemovedIsRefused() throws IOException {
    byte[] record = record();
    for (int at = 0; at < record.length; at++) {
      byte[] changed = record.clone();
      changed[at] ^= (byte) (1 << at % 8);
      assertRefused(changed);
      assertRefused(Arrays.copyOf(record, at));
    }
    assertRefused(Arrays.copyOf(record, record.length + 1));
  }

  @Test
  public void aRecordForAnotherAppSiteOrLinkIsRefused() {
    assertThrows(
        SignatureException.class, () -> new LinkRecord(record(), table(PACKAGE, 'x'), DETAIL));
    assertThrows(
        SignatureException.class, () -> new LinkRecord(record(), table(BASE_URL, 'x'), DETAIL));
    assertThrows(SignatureException.class, () -> new LinkRecord(record(), table(), MAIN));
  }

  @Test
  public void aRecordGivesNoStepsToAnotherVersion() throws Exception {
    LinkRecord inOlderApp = new LinkRecord(record(), table(VERSION, 11), DETAIL);
    assertNull(inOlderApp.steps);
    assertTrue(inOlderApp.needsUpdate);
    LinkRecord inNewerApp = new LinkRecord(record(), table(VERSION, 13), DETAIL);
    assertNull(inNewerApp.steps);
    assertFalse(inNewerApp.needsUpdate);
  }

  private static void assertRefused(byte[] record) throws IOException {
    LinkTable table = table();
    Exception refusal = assertThrows(Exception.class, () -> new LinkRecord(record, table, DETAIL));
    assertTrue(refusal instanceof IOException || refusal instanceof GeneralSecurityException);
  }

  private static byte[] record() throws IOException {
    return unhex("record-1.hex");
  }

  private static LinkTable table() throws IOException {
    return new LinkTable(new ByteArrayInputStream(unhex("table-1.hex")));
  }

  /** The sample table with one byte replaced. */
  private static LinkTable table(int offset, int value) throws IOException {
    byte[] table = unhex("table-1.hex");
    table[offset] = (byte) value;
    return new LinkTable(new ByteArrayInputStream(table));
  }

  static byte[] unhex(String sample) throws IOException {
    String hex = String.join("", lines(sample));
    byte[] bytes = new byte[hex.length() / 2];
    for (int at = 0; at < bytes.length; at++) {
      bytes[at] = (byte) Integer.parseInt(hex.substring(2 * at, 2 * at + 2), 16);
    }
    return bytes;
  }

  static List<String> lines(String sample) throws IOException {
    return Files.readAllLines(Paths.get("../../crates/record/tests/samples", sample), UTF_8);
  }
}
