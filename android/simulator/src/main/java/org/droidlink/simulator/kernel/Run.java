package org.droidlink.simulator.kernel;

import java.util.concurrent.TimeUnit;

/** One stretch of letting the app run: how far its clock may go, and how much work it may do. */
final class Run {
  /** Long enough for a splash screen. */
  static final long LONG_WINDOW = TimeUnit.MILLISECONDS.toNanos(6_000);

  /** Long enough for a transition. It serves on pages whose timers are known never to end. */
  static final long SHORT_WINDOW = TimeUnit.MILLISECONDS.toNanos(1_500);

  /** Longer than apps ignore a second tap for. */
  private static final long PAUSE_BETWEEN_TAPS = TimeUnit.MILLISECONDS.toNanos(2_100);

  private static final long MAX_VIRTUAL_NANOS = TimeUnit.SECONDS.toNanos(60);
  private static final int MAX_JUMPS = 2_000;

  /** More messages than this without a pause are a loop that posts to itself. */
  private static final int STORM_MESSAGES = 2_000;

  private static final long MAX_CPU_NANOS = TimeUnit.SECONDS.toNanos(20);
  private static final long MAX_WALL_NANOS = TimeUnit.SECONDS.toNanos(45);
  private static final long CPU_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  /** Whether the clock must reach the horizon, rather than stop at the last timer before it. */
  final boolean isSleep;

  /** Timers up to this uptime are run. */
  volatile long horizon;

  int jumps;

  /** Since the clock last jumped. */
  int messages;

  private final long virtualStart = Clock.now();
  private final long wallStart = System.nanoTime();
  private long cpuCheckedAt = wallStart;
  private long cpuStart = -1;

  Run(boolean isSleep, long window) {
    this.isSleep = isSleep;
    this.horizon = Clock.after(window);
  }

  /** Gives timers {@code window} from now, since something has happened that may lead on. */
  void extend(long window) {
    if (!isSleep) {
      horizon = Math.max(horizon, Math.min(Clock.after(window), virtualStart + MAX_VIRTUAL_NANOS));
    }
  }

  /** The uptime at which a person would act again. */
  long nextAction() {
    return isSleep ? virtualStart : virtualStart + PAUSE_BETWEEN_TAPS;
  }

  /** Whether a timer that fires very often has had its share. */
  boolean jumpedEnough() {
    return jumps >= MAX_JUMPS;
  }

  /** Whether the main queue never runs empty, so that time must pass without a jump. */
  boolean isStorming() {
    return messages > STORM_MESSAGES;
  }

  /** Whether the run has gone on long enough for it to be worth looking at threads' stacks. */
  boolean isSlow() {
    return System.nanoTime() - wallStart > CPU_CHECK_NANOS;
  }

  boolean isOverBudget(AppProcess process) {
    long now = System.nanoTime();
    if (now - wallStart > MAX_WALL_NANOS) {
      return true;
    }
    if (now - cpuCheckedAt < CPU_CHECK_NANOS) {
      return false;
    }
    cpuCheckedAt = now;
    long cpu = process.main().cpuTime() + process.workersCpuTime();
    if (cpuStart < 0) {
      cpuStart = cpu;
    }
    return cpu - cpuStart > MAX_CPU_NANOS;
  }
}
