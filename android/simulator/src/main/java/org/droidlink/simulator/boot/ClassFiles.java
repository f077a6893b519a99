package org.droidlink.simulator.boot;

import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Finds classes in jars by their binary names. */
public final class ClassFiles {
  private static final String ENDING = ".class";

  private ClassFiles() {}

  /** The class file, or null if the jar has none. */
  public static byte[] read(ZipFile jar, String name) throws IOException {
    ZipEntry entry = jar.getEntry(fileOf(name));
    if (entry == null) {
      return null;
    }
    try (InputStream in = jar.getInputStream(entry)) {
      byte[] code = new byte[(int) entry.getSize()];
      in.readNBytes(code, 0, code.length);
      return code;
    }
  }

  /** The class that a jar's entry holds, if it holds one. */
  public static Optional<String> nameOf(String file) {
    return file.endsWith(ENDING)
        ? Optional.of(file.substring(0, file.length() - ENDING.length()).replace('/', '.'))
        : Optional.empty();
  }

  static String fileOf(String name) {
    return name.replace('.', '/').concat(ENDING);
  }
}
