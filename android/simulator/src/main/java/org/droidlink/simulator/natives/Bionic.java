package org.droidlink.simulator.natives;

/** The way into {@code crates/bionic}, which is loaded when an app first needs it. */
final class Bionic {
  static {
    load();
  }

  private Bionic() {}

  @SuppressWarnings("restricted") // JDK 24 and later; the launcher enables native access.
  private static void load() {
    System.load(Libraries.SYSTEM.resolve("libdroidlink_bionic.so").toString());
    connect(Upcalls.class);
  }

  private static native void connect(Class<?> upcalls);

  /** Lets a new process run native code. */
  static native void begin();

  /** Makes each thread leave native code at its next chance. */
  static native void end();

  /** Frees all that the ended process held. False if a thread is still in its native code. */
  static native boolean release();

  /** Loads a library and runs its initializers. Throws {@link UnsatisfiedLinkError}. */
  static native long open(String path);

  /** Runs its {@code JNI_OnLoad}, if it has one, and says whether that went well. */
  static native boolean announce(long library);

  /** The address of a function, or zero. */
  static native long find(long library, String name);

  /** Makes {@code function} the code of a native method. */
  static native void bind(int number, Class<?> owner, String name, String type, long function);

  /** As {@code dup2}. */
  static native boolean duplicate(int descriptor, int number);

  /** Is the life of a native thread. */
  static native void run(long thread, long function, long argument);

  /** Runs the callbacks of the looper's ready descriptors. */
  static native void serve(long looper);
}
