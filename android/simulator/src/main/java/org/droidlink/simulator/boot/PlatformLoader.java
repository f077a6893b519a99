package org.droidlink.simulator.boot;

import java.io.IOException;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.zip.ZipFile;

/** Loads Android's framework, Robolectric, the agent and the simulator, once for all processes. */
public final class PlatformLoader extends URLClassLoader {
  static {
    registerAsParallelCapable();
  }

  /** The framework jar has copies of these packages, but the JDK's must be used. */
  private static final List<String> JDK_PACKAGES =
      List.of("java.", "javax.xml.", "org.w3c.", "org.xml.");

  /** Robolectric brings its own, newer ICU4J, and we bring the other. */
  private static final List<String> REPLACED =
      List.of("com.ibm.", "com.android.i18n.timezone.internal.MemoryMappedFile");

  private final FrameworkCode framework;
  private final List<ZipFile> libraries = new ArrayList<>();

  PlatformLoader(FrameworkCode framework, List<Path> libraries) throws IOException {
    super(urls(framework.path, libraries), getPlatformClassLoader());
    this.framework = framework;
    for (Path library : libraries) {
      this.libraries.add(new ZipFile(library.toFile()));
    }
  }

  /** Says which framework classes have a shadow. The others are linked straight to their code. */
  public void setShadowed(Predicate<String> shadowed) {
    framework.setShadowed(shadowed);
  }

  /** Whether the framework jar holds this class. */
  public boolean isFrameworkClass(String name) {
    return framework.has(name);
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
    try {
      byte[] code = REPLACED.stream().anyMatch(name::startsWith) ? null : framework.classFile(name);
      for (int i = 0; code == null && i < libraries.size(); i++) {
        code = ClassFiles.read(libraries.get(i), name);
      }
      return code;
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }

  private static URL[] urls(Path framework, List<Path> libraries) throws MalformedURLException {
    List<URL> urls = new ArrayList<>(List.of(framework.toUri().toURL()));
    for (Path library : libraries) {
      urls.add(library.toUri().toURL());
    }
    return urls.toArray(new URL[0]);
  }
}
