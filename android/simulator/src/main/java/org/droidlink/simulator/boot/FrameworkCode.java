package org.droidlink.simulator.boot;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.droidlink.simulator.boot.Relinker.Shadowing;
import org.objectweb.asm.ClassReader;

/** The class files of Android's framework, relinked for the shadows in use. */
final class FrameworkCode {
  final Path path;
  private final ZipFile jar;
  private final ZipFile image;
  private final Map<String, String> parents = new ConcurrentHashMap<>();
  private volatile Predicate<String> shadowed = name -> true;

  /** {@code image} is what the {@link Imager} wrote, or null. */
  FrameworkCode(Path path, Path image) throws IOException {
    this.path = path;
    jar = new ZipFile(path.toFile());
    this.image = image == null ? null : new ZipFile(image.toFile());
  }

  void setShadowed(Predicate<String> shadowed) {
    this.shadowed = shadowed;
  }

  boolean has(String name) {
    return jar.getEntry(ClassFiles.fileOf(name)) != null;
  }

  Stream<String> names() {
    return jar.stream().map(ZipEntry::getName).flatMap(file -> ClassFiles.nameOf(file).stream());
  }

  /** Null if the framework has no such class. */
  byte[] classFile(String name) throws IOException {
    byte[] ready = image == null ? null : ClassFiles.read(image, name);
    if (ready != null || !has(name)) {
      return ready;
    }
    ClassReader reader = new ClassReader(ClassFiles.read(jar, name));
    String parent = parentOf(reader);
    parents.put(name, parent);
    if (shadowed.test(name)) {
      return Relinker.relink(reader, Shadowing.OWN);
    }
    return Relinker.relink(reader, hasShadow(parent) ? Shadowing.INHERITED : Shadowing.NONE);
  }

  private boolean hasShadow(String name) throws IOException {
    if (name.startsWith("java.") || !has(name)) {
      return false;
    }
    if (!parents.containsKey(name)) {
      parents.put(name, parentOf(new ClassReader(ClassFiles.read(jar, name))));
    }
    return shadowed.test(name) || hasShadow(parents.get(name));
  }

  private static String parentOf(ClassReader type) {
    return type.getSuperName().replace('/', '.');
  }
}
