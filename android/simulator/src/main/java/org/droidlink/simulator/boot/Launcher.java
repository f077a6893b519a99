package org.droidlink.simulator.boot;

import java.io.File;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Starts the simulator: patches the JDK, then runs everything else in a {@link PlatformLoader}. */
public final class Launcher {
  private Launcher() {}

  /** Called by the JVM for {@code -javaagent}. */
  public static void premain(String options, Instrumentation instrumentation) throws Exception {
    JdkPatcher.install(instrumentation);
  }

  /** Takes its settings from the {@code droidlink.*} system properties. */
  public static void main(String[] arguments) throws Exception {
    call(
        new FrameworkCode(path("droidlink.framework"), path("droidlink.image")),
        "Simulator",
        "serve");
  }

  /** Runs a static method of the simulator in a new loader. */
  static void call(FrameworkCode framework, String type, String method)
      throws IOException, ReflectiveOperationException {
    List<Path> libraries = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
      libraries.add(Path.of(entry));
    }
    ClassLoader loader = new PlatformLoader(framework, libraries);
    Thread.currentThread().setContextClassLoader(loader);
    loader.loadClass("org.droidlink.simulator." + type).getMethod(method).invoke(null);
  }

  /** The path that a system property names. */
  public static Path path(String property) {
    return Path.of(System.getProperty(property));
  }
}
