package org.droidlink.simulator;

import java.util.List;
import java.util.Locale;
import org.droidlink.agent.Circumstances;
import org.droidlink.simulator.app.SystemFile;

/** Keeps the circumstances of the last fresh start, so that they outlast the JVM. */
final class Arrangement {
  private static final SystemFile FILE = new SystemFile("circumstances");

  private Arrangement() {}

  static void store(Circumstances wanted) {
    if (!wanted.areUsual()) {
      String language = wanted.language == null ? "" : wanted.language.toLanguageTag();
      FILE.write(
          List.of(language, Boolean.toString(wanted.noPermissions), Boolean.toString(wanted.slow)));
    }
  }

  static Circumstances load() {
    List<String> lines = FILE.read();
    if (lines.size() != 3) {
      return Circumstances.USUAL;
    }
    return new Circumstances(
        lines.get(0).isEmpty() ? null : Locale.forLanguageTag(lines.get(0)),
        Boolean.parseBoolean(lines.get(1)),
        Boolean.parseBoolean(lines.get(2)));
  }
}
