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
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.droidlink.simulator.boot.ClassFiles;
import org.objectweb.asm.ClassReader;

/**
 * The translated classes and the Java resources of an app, and the loader that its processes share.
 * A linked app has its original's classes, so the loader passes from one build to the next.
 */
final class AppCode implements Closeable {
  private static final boolean RELOADS = Boolean.getBoolean("droidlink.reload");

  private final List<ZipFile> jars = new CopyOnWriteArrayList<>();
  private final List<ZipFile> apks = new CopyOnWriteArrayList<>();
  private final Map<String, Optional<byte[]>> classes = new ConcurrentHashMap<>();
  private final List<String> libraries;
  private final StandIns standIns;

  /** Of every jar that was ever opened, in their order. A name stands for its content. */
  private List<String> jarNames = List.of();

  private AppClassLoader loader;

  /** {@code libraries} are the shared libraries that the manifest requires. */
  AppCode(List<String> libraries) {
    this.libraries = libraries;
    standIns = new StandIns(libraries, jars);
  }

  /** Whether a build with these jars has the very classes that were loaded so far. */
  boolean fits(List<File> jarFiles, List<String> required) {
    int shared = Math.min(jarFiles.size(), jarNames.size());
    return libraries.equals(required)
        && names(jarFiles).subList(0, shared).equals(jarNames.subList(0, shared));
  }

  /** Reads from this build from now on. */
  void open(List<File> jarFiles, List<File> apkFiles) throws IOException {
    closeFiles();
    for (File jar : jarFiles) {
      jars.add(new ZipFile(jar));
    }
    for (File apk : apkFiles) {
      apks.add(new ZipFile(apk));
    }
    jarNames = jarFiles.size() > jarNames.size() ? names(jarFiles) : jarNames;
    classes.values().removeIf(Optional::isEmpty);
  }

  /** A loader in which none of the app's classes has been initialized. */
  ClassLoader cleanLoader() {
    if (loader == null || !loader.reset()) {
      loader = new AppClassLoader(this, !RELOADS);
    }
    return loader;
  }

  /** Gives the next process a new loader. */
  void retireLoader() {
    if (loader != null) {
      loader.retire();
      loader = null;
    }
  }

  /** The class file as it is to be loaded, or null. */
  byte[] classFile(String name) {
    // A loader that is used again loads a class only once.
    return (RELOADS ? classes.computeIfAbsent(name, this::prepare) : prepare(name)).orElse(null);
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

  /** The class file as it was translated, or null. */
  byte[] read(String name) {
    try {
      for (ZipFile jar : jars) {
        byte[] code = ClassFiles.read(jar, name);
        if (code != null) {
          return code;
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return null;
  }

  private Optional<byte[]> prepare(String name) {
    byte[] code = read(name);
    if (code == null) {
      return Optional.empty();
    }
    standIns.noteSupertypes(new ClassReader(code));
    return Optional.of(ThreadBodies.announce(NativeMethods.soften(code)));
  }

  private static List<String> names(List<File> files) {
    return files.stream().map(File::getName).toList();
  }

  @Override
  public void close() throws IOException {
    retireLoader();
    closeFiles();
  }

  private void closeFiles() throws IOException {
    for (ZipFile file : jars) {
      file.close();
    }
    for (ZipFile file : apks) {
      file.close();
    }
    jars.clear();
    apks.clear();
  }
}
