package org.droidlink.simulator.app;

import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;

/** Lines that the system keeps about an installation, until the next fresh start. */
public final class SystemFile {
  private final Path path;

  /** Names a file in {@link Storage#system}. */
  public SystemFile(String name) {
    path = Storage.system().resolve(name);
  }

  /** Empty if nothing has been written. */
  public List<String> read() {
    if (!Files.exists(path)) {
      return List.of();
    }
    try (InputStream in = new FileInputStream(path.toFile())) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8).lines().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Uses no channel, which an interrupt that the app left behind would close. */
  public void write(Collection<String> lines) {
    try (OutputStream out = new FileOutputStream(path.toFile())) {
      out.write(String.join("\n", lines).getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
