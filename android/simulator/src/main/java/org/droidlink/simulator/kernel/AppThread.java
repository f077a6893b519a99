package org.droidlink.simulator.kernel;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** A thread of the app: how it waits on the virtual clock, and whether it has work to do. */
final class AppThread {
  /** What a thread is doing, as far as settling cares. */
  enum Activity {
    WORKING,
    /** Blocked on a socket. */
    RECEIVING,
    WAITING
  }

  private static final Map<Thread, AppThread> ALL = new ConcurrentHashMap<>();

  /** A thread that swallows its death this often is put to sleep for good. */
  private static final int MAX_DEATHS = 100;

  /**
   * Looking at a stack stops the whole JVM, so it waits until a thread has been still this long.
   */
  private static final long STILL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  final Thread thread;
  final AppProcess process;
  final Lag lag = new Lag(this);

  /** When the present wait ends, on the virtual clock. */
  volatile long deadline = Clock.NEVER;

  /** Set while the simulator itself waits on this thread, in real time. */
  boolean inKernel;

  private volatile boolean parked;
  private volatile boolean unparked;
  private volatile boolean timedOut;
  private volatile boolean isReused;
  private int deaths;
  private String loop = "";

  private long sampledCpu = -1;
  private long sampledAt;
  private boolean onSocket;

  AppThread(Thread thread, AppProcess process) {
    this.thread = thread;
    this.process = process;
    ALL.put(thread, this);
  }

  static AppThread of(Thread thread) {
    return ALL.get(thread);
  }

  /** The current thread, or null if it is not the app's. */
  static AppThread current() {
    return ALL.get(Thread.currentThread());
  }

  /** Whether the JDK keeps this thread for later callers, so that it must outlive the process. */
  static boolean belongsToJdk(Thread thread) {
    return thread.getClass().getName().startsWith("jdk.internal.")
        || thread.getName().equals("process reaper")
        || thread.getName().equals("CompletableFutureDelayScheduler")
        || thread instanceof ForkJoinWorkerThread worker
            && worker.getPool() == ForkJoinPool.commonPool();
  }

  /** Forgets the thread if it has ended, and says whether it has. */
  boolean reap() {
    if (thread.getState() != Thread.State.TERMINATED) {
      return false;
    }
    ALL.remove(thread);
    return true;
  }

  /** Throws if the process has ended. */
  void checkAlive() {
    if (process.isAlive()) {
      return;
    }
    inKernel = ++deaths > MAX_DEATHS;
    while (inKernel) {
      Thread.interrupted();
      LockSupport.park();
    }
    throw new ProcessDeath();
  }

  /** Returns the real limit of the park: none, since {@link #wakeIfDue} ends it. */
  long beginPark(long nanos) {
    checkAlive();
    if (nanos < 0) {
      return nanos;
    }
    deadline = nanos == 0 ? Clock.NEVER : Clock.after(nanos);
    parked = true;
    isReused = true;
    process.threadWaits(this);
    return 0;
  }

  void endPark() {
    boolean wasWoken = parked && unparked && deadline > Clock.now();
    process.threadWakes();
    parked = false;
    unparked = false;
    deadline = Clock.NEVER;
    checkAlive();
    if (wasWoken) {
      lag.afterWaking();
    }
  }

  void clearUnparked() {
    unparked = false;
  }

  void markUnparked() {
    unparked = true;
  }

  void sleep(long millis) throws InterruptedException {
    if (millis < 0) {
      throw new IllegalArgumentException("timeout value is negative");
    }
    long end = Clock.after(TimeUnit.MILLISECONDS.toNanos(millis));
    do {
      checkAlive();
      if (Thread.interrupted()) {
        throw new InterruptedException("sleep interrupted");
      }
      LockSupport.parkNanos(end - Clock.now());
    } while (Clock.now() < end);
  }

  void waitOn(Object monitor, long millis) throws InterruptedException {
    if (millis < 0) {
      throw new IllegalArgumentException("timeout value is negative");
    }
    checkAlive();
    deadline = millis == 0 ? Clock.NEVER : Clock.after(TimeUnit.MILLISECONDS.toNanos(millis));
    process.threadWaits(this);
    boolean interrupted = false;
    try {
      monitor.wait();
    } catch (InterruptedException e) {
      interrupted = true;
    } finally {
      process.threadWakes();
    }
    synchronized (this) {
      deadline = Clock.NEVER;
      if (timedOut) {
        timedOut = false;
        Thread.interrupted();
        interrupted = false;
      }
    }
    checkAlive();
    if (interrupted) {
      throw new InterruptedException();
    }
  }

  /** Ends the present wait if its time has come, and says whether it has. */
  synchronized boolean wakeIfDue() {
    if (deadline > Clock.now()) {
      return false;
    }
    if (parked) {
      LockSupport.unpark(thread);
    } else if (!timedOut && thread.getState() == Thread.State.WAITING) {
      // Notifying would need the monitor, and would wake its other waiters too.
      timedOut = true;
      thread.interrupt();
    }
    return true;
  }

  Activity activity() {
    if (wakeIfDue()) {
      return Activity.WORKING;
    }
    // A thread that is held back reports that it runs.
    return switch (parked && lag.isHolding() ? Thread.State.WAITING : thread.getState()) {
      case WAITING, TIMED_WAITING ->
          // A thread that has been woken looks the same until it is given a core.
          (parked && unparked) || thread.isInterrupted() ? Activity.WORKING : Activity.WAITING;
      case BLOCKED -> isStill() && hasLockOwner() ? Activity.WAITING : Activity.WORKING;
      case RUNNABLE -> isStill() && onSocket ? Activity.RECEIVING : Activity.WORKING;
      case NEW -> Activity.WORKING;
      case TERMINATED -> Activity.WAITING;
    };
  }

  /**
   * Names the code that the thread was started for. Empty if it is in a pool or has ever parked,
   * since such a thread may run different work each time.
   */
  String loop() {
    if (isReused) {
      return "";
    }
    if (loop.isEmpty()) {
      for (StackTraceElement frame : thread.getStackTrace()) {
        String owner = frame.getClassName();
        isReused |= owner.startsWith("java.util.concurrent.ThreadPoolExecutor");
        loop = owner.equals(Thread.class.getName()) ? loop : owner + "." + frame.getMethodName();
      }
    }
    return isReused ? "" : loop;
  }

  /** The processor time that the thread has used, in nanoseconds. */
  @SuppressWarnings("deprecation") // Thread.threadId needs JDK 19.
  long cpuTime() {
    return Math.max(0, threads().getThreadCpuTime(thread.getId()));
  }

  /** Whether the thread has used no processor for a moment. */
  private boolean isStill() {
    long cpu = cpuTime();
    long now = System.nanoTime();
    if (cpu != sampledCpu) {
      sampledCpu = cpu;
      sampledAt = now;
      onSocket = false;
      return false;
    }
    if (now - sampledAt < STILL_NANOS) {
      return onSocket;
    }
    if (!onSocket) {
      StackTraceElement[] stack = thread.getStackTrace();
      onSocket = stack.length > 0 && isSocketCall(stack[0]);
      sampledAt = now;
    }
    return true;
  }

  private static boolean isSocketCall(StackTraceElement frame) {
    String name = frame.getClassName();
    return frame.isNativeMethod() && name.startsWith("sun.nio.ch.") && !name.contains("File");
  }

  /** If so, it is the owner that decides whether the app is busy. */
  @SuppressWarnings("deprecation") // Thread.threadId needs JDK 19.
  private boolean hasLockOwner() {
    ThreadInfo info = threads().getThreadInfo(thread.getId());
    return info != null && process.hasThread(info.getLockOwnerId());
  }

  private static ThreadMXBean threads() {
    return ManagementFactory.getThreadMXBean();
  }
}
