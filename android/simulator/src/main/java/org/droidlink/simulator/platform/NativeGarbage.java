package org.droidlink.simulator.platform;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Collects garbage when native memory has grown. Bitmaps, fonts and display lists are freed only
 * with their small Java objects, and unlike ART the JVM does not know how much those hold.
 */
public final class NativeGarbage {
  private static final Path STATUS = Path.of("/proc/self/status");
  private static final long GROWTH_KILOBYTES = 96 << 10;

  /** The least memory in use since the last collection. */
  private long lowest = kilobytes();

  /** Cheap enough to call after every request. */
  public void collectIfGrown() {
    long now = kilobytes();
    lowest = Math.min(lowest, now);
    if (now - lowest > GROWTH_KILOBYTES) {
      System.gc();
      lowest = kilobytes();
    }
  }

  private static long kilobytes() {
    try {
      String status = Files.readString(STATUS);
      int start = status.indexOf("RssAnon:") + "RssAnon:".length();
      return Long.parseLong(status.substring(start, status.indexOf("kB", start)).strip());
    } catch (IOException | NumberFormatException notLinux) {
      return 0;
    }
  }
}
