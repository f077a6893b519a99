package org.droidlink.simulator.boot;

import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Loads Android's framework, Robolectric, the agent and the simulator, once for all processes. */
public final class PlatformLoader extends URLClassLoader {
  static {
    registerAsParallelCapable();
  }

  /** The framework jar has copies of these packages, but the JDK's must be used. */
  private static final List<String> JDK_PACKAGES =
      List.of("java.", "javax.xml.", "org.w3c.", "org.xml.");

  private final ZipFile framework;
  private final List<ZipFile> libraries = new ArrayList<>();
  private volatile Predicate<String> shadowed = name -> true;

  PlatformLoader(Path framework, List<Path> libraries) throws IOException {
    super(urls(framework, libraries), getPlatformClassLoader());
    this.framework = new ZipFile(framework.toFile());
    for (Path library : libraries) {
      this.libraries.add(new ZipFile(library.toFile()));
    }
  }

  /** Says which framework classes have a shadow. The others are linked straight to their code. */
  public void setShadowed(Predicate<String> shadowed) {
    this.shadowed = shadowed;
  }

  /** Whether the framework jar holds this class. */
  public boolean isFrameworkClass(String name) {
    return framework.getEntry(fileOf(name)) != null;
  }

  /** Whether this class has been loaded. */
  public boolean isLoaded(String name) {
    return findLoadedClass(name) != null;
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (name.startsWith("org.droidlink.simulator.boot.")) {
      return getSystemClassLoader().loadClass(name);
    }
    for (String prefix : JDK_PACKAGES) {
      if (name.startsWith(prefix)) {
        return getParent().loadClass(name);
      }
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      byte[] code = codeOf(name);
      return code == null ? getParent().loadClass(name) : defineClass(name, code, 0, code.length);
    }
  }

  private byte[] codeOf(String name) throws ClassNotFoundException {
    String file = fileOf(name);
    try {
      // Robolectric brings its own, newer ICU4J.
      byte[] code = name.startsWith("com.ibm.") ? null : read(framework, file);
      if (code != null) {
        return Relinker.relink(code, shadowed.test(name));
      }
      for (int i = 0; code == null && i < libraries.size(); i++) {
        code = read(libraries.get(i), file);
      }
      return code;
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }

  private static byte[] read(ZipFile jar, String file) throws IOException {
    ZipEntry entry = jar.getEntry(file);
    if (entry == null) {
      return null;
    }
    try (InputStream in = jar.getInputStream(entry)) {
      byte[] code = new byte[(int) entry.getSize()];
      in.readNBytes(code, 0, code.length);
      return code;
    }
  }

  private static String fileOf(String className) {
    return className.replace('.', '/').concat(".class");
  }

  private static URL[] urls(Path framework, List<Path> libraries) throws MalformedURLException {
    List<URL> urls = new ArrayList<>(List.of(framework.toUri().toURL()));
    for (Path library : libraries) {
      urls.add(library.toUri().toURL());
    }
    return urls.toArray(new URL[0]);
  }
}
