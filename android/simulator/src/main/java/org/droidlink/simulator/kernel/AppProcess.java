package org.droidlink.simulator.kernel;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** One life of the app: a main thread, every thread that descends from it, and how it ended. */
public final class AppProcess {
  /** Why a process ended by itself. */
  public record Ending(boolean exit, Throwable cause) {}

  /** Android's 8 MB, with room for the instrumented framework's extra frames. */
  private static final long MAIN_STACK_BYTES = 16 << 20;

  private static final long KILL_CPU_NANOS = TimeUnit.SECONDS.toNanos(2);
  private static final long KILL_WALL_NANOS = TimeUnit.SECONDS.toNanos(20);
  private static final long KILL_GRACE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
  private static final ThreadLocal<Throwable> UNCAUGHT = new ThreadLocal<>();
  private static final ThreadGroup GROUP = new CrashingGroup();

  private final Queue<AppThread> workers = new ConcurrentLinkedQueue<>();
  private final AtomicLong changes = new AtomicLong();
  private final BooleanSupplier awaitsNetwork;
  private final BooleanSupplier isBrowsing;
  private final Scheduler scheduler = new Scheduler(this);
  private AppThread main;
  private Runnable deathNotice = () -> {};
  private volatile boolean alive = true;
  private volatile Ending ending;

  /** The thread that wants to know when a worker stops working, if any. */
  volatile Thread observer;

  /**
   * {@code awaitsNetwork} tells whether a server still owes the app an answer, and {@code
   * isBrowsing} whether one of its web pages is at work.
   */
  public AppProcess(BooleanSupplier awaitsNetwork, BooleanSupplier isBrowsing) {
    this.isBrowsing = isBrowsing;
    this.awaitsNetwork = awaitsNetwork;
  }

  /** The process of the current thread, or null if it is not the app's. */
  public static AppProcess current() {
    AppThread thread = AppThread.current();
    return thread == null ? null : thread.process;
  }

  /** Throws if the current thread is one of an ended process. */
  public static void checkAlive() {
    AppThread thread = AppThread.current();
    if (thread != null) {
      thread.checkAlive();
    }
  }

  /** Has {@code notice} run as the process ends, before any of its threads learns of that. */
  public synchronized void onDeath(Runnable notice) {
    deathNotice = notice;
  }

  /** Runs {@code loop} on a new main thread. */
  public void start(Runnable loop, ClassLoader loader) {
    Thread.setDefaultUncaughtExceptionHandler((thread, cause) -> end(false, cause));
    Runnable guarded =
        () -> {
          try {
            loop.run();
            end(false, new IllegalStateException("the main loop ended"));
          } catch (Throwable cause) {
            end(false, cause);
          }
        };
    Thread thread = new Thread(GROUP, guarded, "main", MAIN_STACK_BYTES, false);
    thread.setContextClassLoader(loader);
    main = new AppThread(thread, this);
    thread.start();
  }

  /** What runs the main thread. */
  public Scheduler scheduler() {
    return scheduler;
  }

  /** Whether the process has neither ended nor been killed. */
  public boolean isAlive() {
    return alive;
  }

  /** How the process ended, or null if it lives or was killed. */
  public Ending ending() {
    return ending;
  }

  /** Ends the process for a reason of its own making. Only the first reason counts. */
  public synchronized void end(boolean exit, Throwable cause) {
    if (alive) {
      // A crash reporter's last act is to exit, but the crash is the reason.
      Throwable uncaught = UNCAUGHT.get();
      ending = uncaught == null ? new Ending(exit, cause) : new Ending(false, uncaught);
      signalDeath();
    }
  }

  /** Ends the process from one of its own threads; does not return. */
  public void exit(Throwable where) {
    end(true, where);
    AppThread.current().checkAlive();
  }

  /**
   * Ends the process and waits for its threads.
   *
   * @return how many are blocked for good, or -1 if one runs on, which only the JVM's end can stop
   */
  public int kill() {
    signalDeath();
    long began = System.nanoTime();
    long cpuLimit = workersCpuTime() + main.cpuTime() + KILL_CPU_NANOS;
    for (long pause = 20_000; ; pause = Math.min(2 * pause, Clock.MILLISECOND)) {
      workers.removeIf(AppThread::reap);
      int left = workers.size() + (main.reap() ? 0 : 1);
      long waited = System.nanoTime() - began;
      if (left == 0 || waited > KILL_GRACE_NANOS && !anyWorking()) {
        return left;
      }
      if (waited > KILL_WALL_NANOS || workersCpuTime() + main.cpuTime() > cpuLimit) {
        return -1;
      }
      LockSupport.parkNanos(pause);
    }
  }

  private boolean anyWorking() {
    return main.activity() == AppThread.Activity.WORKING
        || workers.stream().anyMatch(worker -> worker.activity() == AppThread.Activity.WORKING);
  }

  private synchronized void signalDeath() {
    if (!alive) {
      return;
    }
    deathNotice.run();
    alive = false;
    for (AppThread worker : workers) {
      worker.thread.setUncaughtExceptionHandler((thread, cause) -> {});
      worker.thread.interrupt();
    }
    main.thread.interrupt();
    scheduler.wakeCaller();
  }

  AppThread main() {
    return main;
  }

  void adopt(Thread thread) {
    if (!AppThread.belongsToJdk(thread)) {
      AppThread.current().checkAlive();
      changes.incrementAndGet();
      workers.add(new AppThread(thread, this));
    }
  }

  @SuppressWarnings("deprecation") // Thread.threadId needs JDK 19.
  boolean hasThread(long id) {
    return main.thread.getId() == id || workers.stream().anyMatch(it -> it.thread.getId() == id);
  }

  void threadWaits(AppThread thread) {
    changes.incrementAndGet();
    if (thread == main) {
      scheduler.wakeCaller();
    } else {
      LockSupport.unpark(observer);
    }
  }

  void threadWakes() {
    changes.incrementAndGet();
  }

  /** Whether every thread but the main one waits, for time or for something that is not coming. */
  boolean workersIdle() {
    long before = changes.get();
    boolean idle = ForkJoinPool.commonPool().isQuiescent();
    for (AppThread worker : workers) {
      if (worker.reap()) {
        workers.remove(worker);
        // It may have woken a thread that this pass has seen already.
        changes.incrementAndGet();
      } else if (!scheduler.ignores(worker)) {
        idle &= isIdle(worker);
      }
    }
    return idle && !isBrowsing.getAsBoolean() && changes.get() == before;
  }

  boolean isIdle(AppThread thread) {
    AppThread.Activity activity = thread.activity();
    return activity == AppThread.Activity.WAITING
        || activity == AppThread.Activity.RECEIVING && !awaitsNetwork.getAsBoolean();
  }

  List<AppThread> workers() {
    return List.copyOf(workers);
  }

  /** The earliest end of a worker's wait. */
  long nextDeadline() {
    long next = Clock.NEVER;
    for (AppThread worker : workers) {
      next = Math.min(next, worker.deadline);
    }
    return next;
  }

  /** Whether a worker of a slow phone is being held back. */
  boolean isLagging() {
    return workers.stream().anyMatch(worker -> worker.lag.isHolding());
  }

  long workersCpuTime() {
    return workers.stream().mapToLong(AppThread::cpuTime).sum();
  }

  /** Gives a worker's uncaught exception to the app's default handler, which may let it pass. */
  private static final class CrashingGroup extends ThreadGroup {
    CrashingGroup() {
      super("main");
    }

    @Override
    public void uncaughtException(Thread thread, Throwable cause) {
      AppProcess process = current();
      if (process == null || !process.alive) {
        return;
      }
      UNCAUGHT.set(cause);
      try {
        Thread.getDefaultUncaughtExceptionHandler().uncaughtException(thread, cause);
      } catch (RuntimeException | Error failedHandler) {
        process.end(false, cause);
      } finally {
        UNCAUGHT.remove();
      }
    }
  }
}
