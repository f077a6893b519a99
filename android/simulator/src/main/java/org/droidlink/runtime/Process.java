package org.droidlink.runtime;

import org.droidlink.simulator.kernel.AppProcess;

/** Makes the end of the app's process end only the simulated one. */
public final class Process {
  private Process() {}

  /** For {@link System#exit}. */
  public static void exit(int status) {
    AppProcess.current().exit(new Throwable("the app exited with status " + status));
  }

  /** For {@link Runtime#exit}. */
  public static void exit(Runtime runtime, int status) {
    exit(status);
  }

  /** For {@link Runtime#halt}. */
  public static void halt(Runtime runtime, int status) {
    exit(status);
  }

  /** For {@link android.os.Process#killProcess}. */
  public static void killProcess(int pid) {
    if (pid == android.os.Process.myPid()) {
      AppProcess.current().exit(new Throwable("the app killed its own process"));
    }
  }

  /** For {@link Runtime#addShutdownHook}. Android kills processes without running their hooks. */
  public static void addShutdownHook(Runtime runtime, Thread hook) {}

  /** For {@link System#gc}, which is only a hint, and here would collect the whole simulator. */
  public static void gc() {}

  /** For {@link Runtime#gc}. */
  public static void gc(Runtime runtime) {}
}
