package org.droidlink.simulator.kernel;

import java.util.concurrent.atomic.AtomicLong;

/**
 * The virtual clock. It jumps when the whole app is waiting, and otherwise all but stands still.
 */
public final class Clock {
  /** The deadline of a wait without one. */
  public static final long NEVER = Long.MAX_VALUE;

  /** Nanoseconds in a millisecond. */
  public static final long MILLISECOND = 1_000_000;

  /** Each reading moves the clock, so that a loop which watches it comes to an end. */
  private static final long TICK = 1_000;

  /** Starts an hour after boot, since apps take an uptime of 0 for "long ago". */
  private static final AtomicLong UPTIME = new AtomicLong(3_600_000 * MILLISECOND);

  private static volatile long bootMillis;

  static {
    synchronize();
  }

  private Clock() {}

  /** Sets the wall clock to the real time. Uptime is not affected. */
  public static void synchronize() {
    bootMillis = System.currentTimeMillis() - now() / MILLISECOND;
  }

  /** The uptime, as the app reads it. */
  public static long nanoTime() {
    return UPTIME.addAndGet(TICK);
  }

  /** The wall clock, as the app reads it. */
  public static long currentTimeMillis() {
    return bootMillis + nanoTime() / MILLISECOND;
  }

  /** The same, in nanoseconds. */
  public static long currentTimeNanos() {
    return bootMillis * MILLISECOND + nanoTime();
  }

  /** The uptime in nanoseconds, without moving it. */
  public static long now() {
    return UPTIME.get();
  }

  /** The uptime that lies {@code nanos} ahead. */
  static long after(long nanos) {
    long deadline = now() + nanos;
    return deadline < 0 ? NEVER : deadline;
  }

  static void advanceTo(long uptime) {
    UPTIME.accumulateAndGet(uptime, Math::max);
  }
}
