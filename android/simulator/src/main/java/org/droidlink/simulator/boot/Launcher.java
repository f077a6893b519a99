package org.droidlink.simulator.boot;

import java.io.File;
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
    List<Path> libraries = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
      libraries.add(Path.of(entry));
    }
    ClassLoader loader =
        new PlatformLoader(Path.of(System.getProperty("droidlink.framework")), libraries);
    Thread.currentThread().setContextClassLoader(loader);
    loader.loadClass("org.droidlink.simulator.Simulator").getMethod("serve").invoke(null);
  }
}
