package org.droidlink.simulator.kernel;

import android.os.Looper;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/**
 * Decides when the main thread runs and when the clock moves.
 *
 * <p>The main looper runs only while the agent waits for it. Its idle moments are spent in {@link
 * #poll}, which waits for the workers and then jumps the clock to the next timer. Meanwhile the
 * agent's thread is the {@link Watchdog}.
 */
public final class Scheduler {
  private static final long FIRST_FRAME = TimeUnit.MILLISECONDS.toNanos(16);
  private static final long SLOWEST_FRAME = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long FIRST_PAUSE = TimeUnit.MICROSECONDS.toNanos(50);
  private static final long LONGEST_PAUSE = TimeUnit.MILLISECONDS.toNanos(4);

  /** A slow phone catches up this long into a job, so that the job ends with all its work done. */
  private static final long LAG_WINDOW = TimeUnit.SECONDS.toNanos(30);

  /**
   * Threads that earlier processes waited for in vain, such as a game's; see {@link
   * AppThread#loop}.
   */
  private static final Set<String> ENDLESS_LOOPS = ConcurrentHashMap.newKeySet();

  /** A task for the main thread, or a {@link Run}; null while the app stands still. */
  private volatile Object job;

  private volatile Thread caller;
  private volatile boolean settled;

  /** Grows whenever the main thread comes back to its queue. */
  private volatile long heartbeat;

  private volatile boolean dispatching = true;

  private final AppProcess process;
  private final Set<AppThread> restless = ConcurrentHashMap.newKeySet();
  private Supplier<Set<Long>> mainTimers = Set::of;

  /** The timers that the last run left behind if they seemed endless, or else null. */
  private Set<Long> endlessTimers;

  private volatile long frameInterval = FIRST_FRAME;
  private volatile long lastFrame;

  private volatile boolean slow;
  private volatile long lagsUntil = Clock.after(LAG_WINDOW);

  Scheduler(AppProcess process) {
    this.process = process;
  }

  /** Says how to list the uptimes, in nanoseconds, at which the main queue has messages. */
  public void watchTimers(Supplier<Set<Long>> mainTimers) {
    this.mainTimers = mainTimers;
  }

  /** Says whether background work ends late; see {@link Lag}. */
  public void setSlow(boolean slow) {
    this.slow = slow;
    Looper.setObserver(slow ? Lag.MESSAGES : null);
  }

  boolean lags() {
    return slow && Clock.now() < lagsUntil;
  }

  /** Runs {@code work} on the main thread, between two messages. */
  public <T> T call(Callable<T> work) throws Exception {
    if (Thread.currentThread() == process.main().thread) {
      return work.call();
    }
    FutureTask<T> task = new FutureTask<>(work);
    submit(task);
    if (!process.isAlive()) {
      throw new IllegalStateException("the app's process has ended");
    }
    try {
      return task.get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof Exception cause ? cause : e;
    }
  }

  /** Runs the app until it has nothing to do soon; false if it was still busy at the limit. */
  public boolean settle() {
    frameInterval = FIRST_FRAME;
    submit(new Run(false, endlessTimers == null ? Run.LONG_WINDOW : Run.SHORT_WINDOW));
    return settled || !process.isAlive();
  }

  /** Runs the app for {@code millis} of its time. */
  public void sleep(long millis) {
    submit(new Run(true, TimeUnit.MILLISECONDS.toNanos(millis)));
  }

  /** Notes that the screen has changed, so that the timers it has set are given their time. */
  public void progress() {
    frameInterval = FIRST_FRAME;
    if (job instanceof Run run) {
      run.extend(Run.LONG_WINDOW);
    } else {
      endlessTimers = null;
    }
  }

  /**
   * The uptime of the next frame. Frames that follow one another come ever more slowly: animations
   * go by the clock, so they end the same with fewer frames, and endless ones cost little.
   */
  public long nextFrame() {
    long now = Clock.now();
    boolean animating = now - lastFrame < FIRST_FRAME;
    long interval = animating ? frameInterval : FIRST_FRAME;
    frameInterval = Math.min(interval * 3 / 2, SLOWEST_FRAME);
    long frame = now + interval;
    // What a late timer changes must still be laid out.
    if (job instanceof Run run && run.horizon - now > FIRST_FRAME) {
      frame = Math.min(frame, run.horizon - Clock.MILLISECOND);
    }
    lastFrame = frame;
    return frame;
  }

  private void submit(Object next) {
    caller = Thread.currentThread();
    lagsUntil = Clock.after(LAG_WINDOW);
    job = next;
    LockSupport.unpark(process.main().thread);
    Watchdog watchdog = new Watchdog(process);
    while (job != null && process.isAlive()) {
      LockSupport.parkNanos(watchdog.check(heartbeat, dispatching));
    }
    caller = null;
  }

  void wakeCaller() {
    LockSupport.unpark(caller);
  }

  /** Whether a run has already waited in vain for this thread, which has not paused since. */
  boolean ignores(AppThread worker) {
    if (restless.contains(worker) && worker.activity() != AppThread.Activity.WORKING) {
      restless.remove(worker);
    }
    if (!ENDLESS_LOOPS.isEmpty()
        && job instanceof Run run
        && run.isSlow()
        && ENDLESS_LOOPS.contains(worker.loop())) {
      restless.add(worker);
    }
    return restless.contains(worker);
  }

  /** Returns when the main looper should look at its queue again. */
  void poll(Poller queue, long due) {
    AppThread main = process.main();
    heartbeat++;
    dispatching = false;
    long pause = FIRST_PAUSE;
    while (true) {
      main.checkAlive();
      Object current = job;
      if (current instanceof FutureTask<?> task) {
        dispatching = true;
        task.run();
        heartbeat++;
        dispatching = false;
        finish();
      } else if (!(current instanceof Run run)) {
        pause(main, Long.MAX_VALUE);
      } else if (run.isOverBudget(process)) {
        giveUp();
      } else if (run.isStorming() && Clock.now() > run.horizon) {
        settled = true;
        finish();
      } else if (queue.isWoken() || due <= Clock.now()) {
        run.messages++;
        if (run.isStorming() && process.workersIdle()) {
          Clock.advanceTo(
              Clock.after(Math.max(Clock.MILLISECOND, (run.horizon - Clock.now()) / 100)));
        }
        dispatching = true;
        return;
      } else if (!workersIdle(main)) {
        pause(main, pause);
        pause = Math.min(2 * pause, LONGEST_PAUSE);
      } else if (!queue.isWoken()) {
        pause = FIRST_PAUSE;
        advance(run, Math.min(due, process.nextDeadline()));
      }
    }
  }

  private boolean workersIdle(AppThread main) {
    process.observer = main.thread;
    return process.workersIdle();
  }

  /** With the whole app waiting, jumps to the timer at {@code next} or ends the run. */
  private void advance(Run run, long next) {
    if (run.jumps == 0 && endlessTimers != null && hasNewTimer()) {
      run.extend(Run.LONG_WINDOW);
    }
    if (slow && process.isLagging()) {
      run.extend(Lag.NANOS + Run.LONG_WINDOW);
    }
    if (next <= run.horizon && !run.jumpedEnough()) {
      run.jumps++;
      run.messages = 0;
      Clock.advanceTo(next);
    } else if (run.isSleep && Clock.now() < run.horizon) {
      Clock.advanceTo(run.horizon);
    } else {
      boolean ticking = next - Clock.now() < Run.LONG_WINDOW;
      endlessTimers = ticking ? timers() : null;
      Clock.advanceTo(Math.min(run.nextAction(), next - Clock.MILLISECOND));
      settled = true;
      finish();
    }
  }

  /** Whether the last action set a timer that the short window would miss. */
  private boolean hasNewTimer() {
    long soon = Clock.after(Run.SHORT_WINDOW / 2);
    long late = Clock.after(Run.LONG_WINDOW);
    return timers().stream().anyMatch(it -> it > soon && it <= late && !endlessTimers.contains(it));
  }

  private Set<Long> timers() {
    Set<Long> timers = new HashSet<>(mainTimers.get());
    process.workers().forEach(worker -> timers.add(worker.deadline));
    return timers;
  }

  private void giveUp() {
    for (AppThread worker : process.workers()) {
      if (worker.activity() == AppThread.Activity.WORKING) {
        restless.add(worker);
        if (!worker.loop().isEmpty()) {
          ENDLESS_LOOPS.add(worker.loop());
        }
      }
    }
    settled = false;
    finish();
  }

  private void finish() {
    process.observer = null;
    job = null;
    wakeCaller();
  }

  private static void pause(AppThread main, long realNanos) {
    // The app may have left an interrupt behind, which would make every park return at once.
    Thread.interrupted();
    main.checkAlive();
    main.inKernel = true;
    LockSupport.parkNanos(realNanos);
    main.inKernel = false;
    main.clearUnparked();
  }
}
