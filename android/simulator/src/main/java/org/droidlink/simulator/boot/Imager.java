package org.droidlink.simulator.boot;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * Does once what every JVM would repeat: relinks the framework's common classes, and writes them to
 * an uncompressed jar. No app runs here.
 */
public final class Imager {
  /** Where most of what a start loads comes from. Other classes are relinked as they are loaded. */
  private static final Pattern COMMON =
      Pattern.compile(
          """
          android\\.(animation|content|database|graphics|icu\\.impl|text|transition|util|view|widget)\\..*
          |android(\\.(app|app\\.admin|app\\.servertransaction|hardware\\.display|icu\\.util|net|os
            |os\\.storage|permission|provider|telephony|window))?\\.[^.]*
          |com\\.android\\.internal(\\.(policy|util|view|view\\.menu|widget))?\\.[^.]*
          """,
          Pattern.COMMENTS);

  private Imager() {}

  /** Writes the jar that {@code droidlink.image} names. */
  public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
    FrameworkCode framework = new FrameworkCode(Launcher.path("droidlink.framework"), null);
    Launcher.call(framework, "platform.Platform", "declareShadows");
    List<String> names = framework.names().filter(COMMON.asMatchPredicate()).toList();
    Path image = Launcher.path("droidlink.image");
    try (var jar = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(image)))) {
      for (String name : names) {
        store(jar, ClassFiles.fileOf(name), framework.classFile(name));
      }
    }
  }

  private static void store(ZipOutputStream jar, String file, byte[] code) throws IOException {
    CRC32 checksum = new CRC32();
    checksum.update(code);
    ZipEntry entry = new ZipEntry(file);
    entry.setMethod(ZipEntry.STORED);
    entry.setSize(code.length);
    entry.setCrc(checksum.getValue());
    jar.putNextEntry(entry);
    jar.write(code);
  }
}
