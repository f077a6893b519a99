package org.droidlink.simulator.kernel;

import java.lang.management.ManagementFactory;
import java.util.concurrent.TimeUnit;

/**
 * Watches the main thread while it is away from its queue. It moves the clock for a main thread
 * that sleeps, and ends the JVM for one that hangs. Its limits are in processor time and virtual
 * time, so a slow machine does not make an app hang.
 */
final class Watchdog {
  private static final long SPIN_CPU = TimeUnit.SECONDS.toNanos(5);
  private static final long WORKERS_CPU = TimeUnit.SECONDS.toNanos(20);
  private static final long BLOCKED_VIRTUAL = TimeUnit.SECONDS.toNanos(60);

  /** Leaves time for the few waits that the virtual clock does not govern. */
  private static final long DEADLOCK_WALL = TimeUnit.SECONDS.toNanos(2);

  /** Longer than the busiest machine leaves a thread without a core. */
  private static final long STUCK_WALL = TimeUnit.SECONDS.toNanos(20);

  private static final long WATCH_PAUSE = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long BLOCKED_PAUSE = TimeUnit.MICROSECONDS.toNanos(500);

  private final AppProcess process;
  private long heartbeat = -1;
  private long virtualStart;
  private long cpuStart;
  private long workersCpuStart;
  private long lastCpu;
  private long classesLoaded;
  private long lastMoved;

  Watchdog(AppProcess process) {
    this.process = process;
  }

  /** Returns how long to wait before the next check. */
  long check(long currentHeartbeat, boolean dispatching) {
    AppThread main = process.main();
    if (currentHeartbeat != heartbeat) {
      heartbeat = currentHeartbeat;
      virtualStart = Clock.now();
      classesLoaded = -1;
      workersCpuStart = -1;
      lastMoved = System.nanoTime();
    }
    if (!dispatching) {
      return WATCH_PAUSE;
    }
    boolean aboutToWait = main.deadline != Clock.NEVER;
    if (main.thread.getState() == Thread.State.RUNNABLE && !aboutToWait) {
      checkRunning(main);
      return WATCH_PAUSE / 10;
    }
    if (process.workersIdle() && process.isIdle(main) && process.workersIdle()) {
      advance(main);
    } else {
      lastMoved = System.nanoTime();
      checkWorkers(main);
    }
    return BLOCKED_PAUSE;
  }

  /** Loading classes counts as headway: it is slow here and free on a phone. */
  private void checkRunning(AppThread main) {
    long loaded = ManagementFactory.getClassLoadingMXBean().getTotalLoadedClassCount();
    long cpu = main.cpuTime();
    if (cpu != lastCpu) {
      lastCpu = cpu;
      lastMoved = System.nanoTime();
    } else if (System.nanoTime() - lastMoved > STUCK_WALL) {
      Exit.hang("the main thread is stuck in a system call", main.thread);
    }
    if (loaded != classesLoaded) {
      classesLoaded = loaded;
      cpuStart = cpu;
    } else if (cpu - cpuStart > SPIN_CPU) {
      Exit.hang("the main thread has been computing for 5 seconds", main.thread);
    }
  }

  private void checkWorkers(AppThread main) {
    long cpu = process.workersCpuTime();
    if (workersCpuStart < 0) {
      workersCpuStart = cpu;
    } else if (cpu - workersCpuStart > WORKERS_CPU) {
      Exit.hang("the main thread waits for work that does not end", main.thread);
    }
  }

  private void advance(AppThread main) {
    long next = Math.min(main.deadline, process.nextDeadline());
    if (next - virtualStart <= BLOCKED_VIRTUAL) {
      Clock.advanceTo(next);
      lastMoved = System.nanoTime();
    } else if (System.nanoTime() - lastMoved > DEADLOCK_WALL) {
      Exit.hang("the main thread waits for something that does not come", main.thread);
    }
  }
}
