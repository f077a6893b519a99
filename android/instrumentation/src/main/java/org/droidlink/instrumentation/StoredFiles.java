package org.droidlink.instrumentation;

import android.content.Context;
import java.io.File;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Notices changes to the app's private files by their sizes and times. It opens none of them:
 * closing a database's file would release the locks that SQLite holds on it in this process.
 */
final class StoredFiles {
  private static final List<String> CACHES =
      Arrays.asList("cache", "code_cache", "app_webview", "app_textures");

  private final List<File> roots;
  private Set<String> seen;

  StoredFiles(Context app) {
    roots =
        Arrays.asList(
            new File(app.getApplicationInfo().dataDir),
            new File(app.getApplicationInfo().deviceProtectedDataDir));
    seen = scan();
  }

  /** Counts all that is there as new, which it is after a fresh install. */
  synchronized void forget() {
    seen = new HashSet<>();
  }

  synchronized boolean takeChanged() {
    Set<String> before = seen;
    seen = scan();
    return !seen.equals(before);
  }

  private Set<String> scan() {
    Set<String> stamps = new HashSet<>();
    roots.forEach(root -> scan(root, stamps));
    return stamps;
  }

  private static void scan(File folder, Set<String> stamps) {
    File[] files = folder.listFiles();
    for (File file : files == null ? new File[0] : files) {
      String name = file.getName();
      boolean isPassing =
          CACHES.contains(name) || name.endsWith("-shm") || name.endsWith("-journal");
      if (isPassing || Files.isSymbolicLink(file.toPath())) {
        continue;
      }
      if (file.isDirectory()) {
        scan(file, stamps);
      } else if (file.length() > 0) {
        stamps.add(file + " " + file.length() + " " + file.lastModified());
      }
    }
  }
}
