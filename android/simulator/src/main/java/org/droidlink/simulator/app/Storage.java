package org.droidlink.simulator.app;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.CRC32C;

/**
 * The phone's file system: {@code data} and {@code storage} under one root, which is / if confined.
 */
public final class Storage {
  private static final Path ROOT = Path.of(System.getProperty("droidlink.root"));
  private static final Set<String> CACHES = Set.of("cache", "code_cache");

  private record Stamp(long size, Object modified, long checksum) {}

  private Map<Path, Stamp> seen = Map.of();

  /** The app's private folder. */
  public static Path data(String packageName) {
    return ROOT.resolve("data/user/0").resolve(packageName);
  }

  /** The app's private folder that is readable before the phone is unlocked. */
  public static Path deviceProtectedData(String packageName) {
    return ROOT.resolve("data/user_de/0").resolve(packageName);
  }

  /** Where the system keeps what it knows about the app, such as its keys. */
  public static Path system() {
    return ROOT.resolve("data/system");
  }

  /** Stands in for {@code /proc/self/cmdline}. */
  public static Path processNameFile() {
    return system().resolve("cmdline");
  }

  /** Shared storage. */
  public static Path shared() {
    return ROOT.resolve("storage/emulated/0");
  }

  /** Deletes everything, as a new installation would find it. */
  public void wipe(String packageName) {
    List<Path> kept = folders(packageName);
    empty(ROOT.resolve("data").toFile(), kept);
    empty(ROOT.resolve("storage").toFile(), kept);
    seen = Map.of();
  }

  /** Creates the folders that the app expects, where they are missing. */
  public void create(String packageName) {
    try {
      for (Path folder : folders(packageName)) {
        Files.createDirectories(folder);
      }
      Files.writeString(processNameFile(), packageName + "\0");
      Path legacy = ROOT.resolve("data/data");
      if (!Files.exists(legacy, LinkOption.NOFOLLOW_LINKS)) {
        Files.createSymbolicLink(legacy, Path.of("user/0"));
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot create the app's folders", e);
    }
  }

  /** Whether any file's content, caches aside, differs from what the last call saw. */
  public boolean takeChanged(String packageName) {
    Map<Path, Stamp> now = new HashMap<>();
    scan(data(packageName), now);
    scan(deviceProtectedData(packageName), now);
    scan(shared(), now);
    boolean changed = !now.keySet().equals(seen.keySet());
    for (Map.Entry<Path, Stamp> file : now.entrySet()) {
      changed = changed || file.getValue().checksum != seen.get(file.getKey()).checksum;
    }
    seen = now;
    return changed;
  }

  private void scan(Path folder, Map<Path, Stamp> found) {
    String[] names = folder.toFile().list();
    for (String name : names == null ? new String[0] : names) {
      if (CACHES.contains(name) || name.endsWith("-shm") || name.endsWith("-journal")) {
        continue;
      }
      Path path = folder.resolve(name);
      try {
        BasicFileAttributes file =
            Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        if (file.isDirectory()) {
          scan(path, found);
        } else if (file.isRegularFile() && file.size() > 0) {
          found.put(path, stamp(path, file));
        }
      } catch (IOException deletedMeanwhile) {
        found.remove(path);
      }
    }
  }

  private Stamp stamp(Path path, BasicFileAttributes file) throws IOException {
    Stamp last = seen.get(path);
    if (last != null && last.size == file.size() && last.modified.equals(file.lastModifiedTime())) {
      return last;
    }
    CRC32C checksum = new CRC32C();
    try (InputStream in = new FileInputStream(path.toFile())) {
      byte[] buffer = new byte[1 << 14];
      for (int length; (length = in.read(buffer)) > 0; ) {
        checksum.update(buffer, 0, length);
      }
    }
    return new Stamp(file.size(), file.lastModifiedTime(), checksum.getValue());
  }

  private static List<Path> folders(String packageName) {
    return List.of(
        data(packageName).resolve("cache"), deviceProtectedData(packageName), system(), shared());
  }

  /** Spares the folders that would be made again, since removing one is slow on some disks. */
  private static void empty(File folder, List<Path> kept) {
    folder.setReadable(true);
    folder.setWritable(true);
    folder.setExecutable(true);
    File[] children = folder.listFiles();
    for (File child : children == null ? new File[0] : children) {
      if (Files.isDirectory(child.toPath(), LinkOption.NOFOLLOW_LINKS)) {
        empty(child, kept);
        if (kept.stream().anyMatch(path -> path.startsWith(child.toPath()))) {
          continue;
        }
      }
      if (!child.delete() && child.exists()) {
        throw new UncheckedIOException(new IOException("cannot delete " + child));
      }
    }
  }
}
