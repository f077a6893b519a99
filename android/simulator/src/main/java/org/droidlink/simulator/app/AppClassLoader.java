package org.droidlink.simulator.app;

import java.net.URL;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import org.droidlink.simulator.platform.Platform;
import org.droidlink.simulator.statics.Ledger;

/** Loads the app's classes. It sees what an app sees on Android, and the redirects' targets. */
public final class AppClassLoader extends ClassLoader {
  static {
    registerAsParallelCapable();
  }

  /**
   * Packages of the JDK that Android has too. Libraries probe for the others to detect a desktop.
   */
  private static final List<String> JDK_PACKAGES =
      List.of(
          "java.",
          "javax.crypto.",
          "javax.net.",
          "javax.security.",
          "javax.sql.",
          "javax.xml.",
          "jdk.internal.",
          "org.w3c.dom.",
          "org.xml.sax.",
          "sun.misc.",
          "sun.reflect.",
          // OkHttp 3 finds a socket factory's trust manager through this, where Conscrypt has none.
          "sun.security.ssl.SSLContextImpl");

  /** Packages in which the platform's class wins over the app's. */
  private static final List<String> BOOT_PACKAGES =
      List.of("android.", "dalvik.", "libcore.", "org.json.", "org.xmlpull.");

  /** Packages in which the platform's class serves if the app has none. */
  private static final List<String> OPTIONAL_PACKAGES =
      List.of("com.android.", "javax.microedition.", "org.apache.", "org.ccil.");

  /** The library org.apache.http.legacy, which old apps get without asking. */
  private static final List<String> HTTP_LEGACY_PACKAGES =
      List.of("org.apache.commons.codec.", "org.apache.commons.logging.", "org.apache.http.");

  private final AppCode code;

  /** Null if the JVM initializes the classes, which then serve only one process. */
  private final Ledger ledger;

  AppClassLoader(AppCode code, boolean isReusable) {
    super(null);
    this.code = code;
    ledger = isReusable ? new Ledger(this, it -> isBootClass(it) ? null : code.read(it)) : null;
  }

  /** Initializes {@code type}, if it is a class whose initialization the JVM leaves to us. */
  public static void initialize(Class<?> type) {
    if (type.getClassLoader() instanceof AppClassLoader app && app.ledger != null) {
      app.ledger.initialize(type);
    }
  }

  /** Readies the classes for another process, and says whether that could be done. */
  boolean reset() {
    if (ledger != null) {
      ledger.reset();
    }
    return ledger != null;
  }

  /** Lets the classes be unloaded. */
  void retire() {
    if (ledger != null) {
      ledger.close();
    }
  }

  /** The loader of the app's code that is nearest on this thread's stack, or null. */
  public static ClassLoader latestOnStack() {
    return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
        .walk(
            frames ->
                frames
                    .map(frame -> frame.getDeclaringClass().getClassLoader())
                    .filter(AppClassLoader.class::isInstance)
                    .findFirst()
                    .orElse(null));
  }

  /** The translated class file of one of the app's classes, or null. */
  public byte[] classFile(String name) {
    return code.classFile(name);
  }

  /** The names of all the app's classes. */
  public List<String> classNames() {
    return code.classNames();
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (name.startsWith("org.droidlink.runtime.") || isBootClass(name)) {
      return Platform.loader().loadClass(name);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      byte[] file = code.classFile(name);
      if (file != null && ledger != null) {
        return ledger.define(name, file, it -> defineClass(name, it, 0, it.length));
      }
      if (file == null && isOptionalClass(name)) {
        return Platform.loader().loadClass(name);
      }
      if (file == null) {
        file = code.standIn(name);
      }
      if (file == null) {
        throw new ClassNotFoundException(name);
      }
      return defineClass(name, file, 0, file.length);
    }
  }

  private static boolean isOptionalClass(String name) {
    return isIn(HTTP_LEGACY_PACKAGES, name)
        || isIn(OPTIONAL_PACKAGES, name) && Platform.loader().isFrameworkClass(name);
  }

  private boolean isBootClass(String name) {
    if (isIn(JDK_PACKAGES, name)) {
      // Apps bring parts of javax that Android lacks.
      return name.startsWith("java.")
          || code.read(name) == null
          || Platform.loader().isFrameworkClass(name);
    }
    return isIn(BOOT_PACKAGES, name) && Platform.loader().isFrameworkClass(name);
  }

  @Override
  public URL getResource(String name) {
    return code.resources(name).stream().findFirst().orElse(null);
  }

  @Override
  public Enumeration<URL> getResources(String name) {
    return Collections.enumeration(code.resources(name));
  }

  private static boolean isIn(List<String> packages, String name) {
    for (String prefix : packages) {
      if (name.startsWith(prefix)) {
        return true;
      }
    }
    return false;
  }
}
