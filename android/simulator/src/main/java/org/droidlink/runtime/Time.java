package org.droidlink.runtime;

import org.droidlink.simulator.boot.JdkHooks;

/** Puts the app's own clock readings and waits on the virtual clock. */
public final class Time {
  private Time() {}

  /** For {@link System#currentTimeMillis}. */
  public static long currentTimeMillis() {
    return JdkHooks.currentTimeMillis();
  }

  /** For {@link System#nanoTime}. */
  public static long nanoTime() {
    return JdkHooks.nanoTime();
  }

  /** For {@link Thread#sleep(long)}. */
  public static void sleep(long millis) throws InterruptedException {
    JdkHooks.sleep(millis, 0);
  }

  /** For {@link Thread#sleep(long, int)}. */
  public static void sleep(long millis, int nanos) throws InterruptedException {
    JdkHooks.sleep(millis, nanos);
  }

  /** Opens the {@code run} of the app's subclasses of {@link Thread}. */
  public static void beforeRun() {
    JdkHooks.beforeRun();
  }

  /** For {@link Object#wait()}. */
  public static void wait(Object monitor) throws InterruptedException {
    JdkHooks.waitOn(monitor, 0);
  }

  /** For {@link Object#wait(long)}. */
  public static void wait(Object monitor, long millis) throws InterruptedException {
    JdkHooks.waitOn(monitor, millis);
  }

  /** For {@link Object#wait(long, int)}. */
  public static void wait(Object monitor, long millis, int nanos) throws InterruptedException {
    JdkHooks.waitOn(monitor, nanos > 0 && millis < Long.MAX_VALUE ? millis + 1 : millis);
  }
}
