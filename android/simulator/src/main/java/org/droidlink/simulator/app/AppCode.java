package org.droidlink.simulator.app;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.droidlink.simulator.boot.ClassFiles;
import org.objectweb.asm.ClassReader;

/** The translated classes and the Java resources of one build, read once for all its processes. */
final class AppCode implements Closeable {
  private final List<ZipFile> jars = new ArrayList<>();
  private final List<ZipFile> apks = new ArrayList<>();
  private final Map<String, Optional<byte[]>> classes = new ConcurrentHashMap<>();

  private final StandIns standIns;

  /** {@code libraries} are the shared libraries that the manifest requires. */
  AppCode(List<File> jarFiles, List<File> apkFiles, List<String> libraries) throws IOException {
    standIns = new StandIns(libraries, jars);
    for (File jar : jarFiles) {
      jars.add(new ZipFile(jar));
    }
    for (File apk : apkFiles) {
      apks.add(new ZipFile(apk));
    }
  }

  /** The class file, or null. */
  byte[] classFile(String name) {
    return classes.computeIfAbsent(name, this::read).orElse(null);
  }

  /** A class file that can take the place of a missing platform or library class, or null. */
  byte[] standIn(String name) {
    return standIns.classFile(name.replace('.', '/'));
  }

  /** The names of all the app's classes. */
  List<String> classNames() {
    return jars.stream()
        .flatMap(ZipFile::stream)
        .map(ZipEntry::getName)
        .flatMap(file -> ClassFiles.nameOf(file).stream())
        .toList();
  }

  List<URL> resources(String name) {
    List<URL> found = new ArrayList<>();
    for (ZipFile apk : apks) {
      if (apk.getEntry(name) != null) {
        try {
          found.add(new URI("jar", new File(apk.getName()).toURI() + "!/" + name, null).toURL());
        } catch (URISyntaxException | IOException e) {
          throw new IllegalArgumentException("no URL can name the resource " + name, e);
        }
      }
    }
    return found;
  }

  private Optional<byte[]> read(String name) {
    try {
      for (ZipFile jar : jars) {
        byte[] code = ClassFiles.read(jar, name);
        if (code != null) {
          standIns.noteSupertypes(new ClassReader(code));
          return Optional.of(ThreadBodies.announce(NativeMethods.soften(code)));
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Optional.empty();
  }

  @Override
  public void close() throws IOException {
    for (ZipFile file : jars) {
      file.close();
    }
    for (ZipFile file : apks) {
      file.close();
    }
  }
}
