package org.droidlink.runtime;

/**
 * Lets the loading of a native library pass, since Android's cannot run here. Apps mostly load them
 * at start and need them for a few features only, and the calls of those throw.
 */
public final class Natives {
  private Natives() {}

  /** For {@link System#loadLibrary}. */
  public static void loadLibrary(String name) {}

  /** For {@link System#load}. */
  public static void load(String path) {}

  /** For {@link Runtime#loadLibrary}. */
  public static void loadLibrary(Runtime runtime, String name) {}

  /** For {@link Runtime#load}. */
  public static void load(Runtime runtime, String path) {}
}
