package org.droidlink.simulator.kernel;

import android.os.Looper;
import android.os.Message;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;

/**
 * Holds back a worker of a slow phone before each piece of its work: when it starts, when it is
 * woken to take work from a queue, and before an executor's task or a looper's message. The wait is
 * on the virtual clock, and the app sees a thread that runs.
 */
final class Lag {
  static final long NANOS = TimeUnit.SECONDS.toNanos(3);

  /**
   * Threads of the framework that the main thread waits for as a matter of course, and the
   * browser's.
   */
  private static final List<String> PROMPT =
      List.of(
          "SharedPreferences",
          "queued-work-looper",
          "JavaBridge",
          "WebView-events",
          "WebView-request",
          "WebView-image");

  /** Reports each message of every looper. */
  static final Looper.Observer MESSAGES =
      new Looper.Observer() {
        @Override
        public Object messageDispatchStarting() {
          AppThread thread = AppThread.current();
          if (thread != null) {
            thread.lag.beforeTask();
          }
          return null;
        }

        @Override
        public void messageDispatched(Object token, Message message) {}

        @Override
        public void dispatchingThrewException(Object token, Message message, Exception thrown) {}
      };

  private final AppThread worker;
  private volatile boolean holding;

  /** Whether the thread was held on its way to its next task, which is then not held again. */
  private boolean served;

  Lag(AppThread worker) {
    this.worker = worker;
  }

  /** Whether the thread is being held now. Any thread. */
  boolean isHolding() {
    return holding;
  }

  void beforeRun() {
    served = served || hold();
  }

  void beforeTask() {
    if (!served) {
      hold();
    }
    served = false;
  }

  /** Another thread has ended this one's park. That hands it no work if it waited for a lock. */
  void afterWaking() {
    if (!holding && worker.process.scheduler().lags()) {
      Object blocker = LockSupport.getBlocker(worker.thread);
      if (blocker == null || blocker instanceof Condition) {
        served = hold();
      }
    }
  }

  private boolean hold() {
    if (!worker.process.scheduler().lags()
        || worker == worker.process.main()
        || PROMPT.contains(worker.thread.getName())) {
      return false;
    }
    boolean interrupted = false;
    holding = true;
    try {
      for (long end = Clock.after(NANOS); Clock.now() < end; ) {
        interrupted |= Thread.interrupted();
        LockSupport.parkNanos(end - Clock.now());
      }
    } finally {
      holding = false;
    }
    if (interrupted) {
      worker.thread.interrupt();
    }
    return true;
  }
}
