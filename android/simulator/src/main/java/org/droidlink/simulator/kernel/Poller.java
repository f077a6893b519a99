package org.droidlink.simulator.kernel;

import java.util.concurrent.locks.LockSupport;

/** The native half of a message queue: where its looper waits for the next message. */
public final class Poller {
  private volatile boolean woken;
  private volatile Thread waiter;

  /**
   * Waits for {@link #wake}, or for {@code timeoutMillis} of virtual time unless it is negative.
   */
  public void poll(int timeoutMillis) {
    AppThread thread = AppThread.current();
    waiter = Thread.currentThread();
    try {
      // Messages are due at whole milliseconds.
      long due =
          timeoutMillis < 0
              ? Clock.NEVER
              : (Clock.now() / Clock.MILLISECOND + timeoutMillis) * Clock.MILLISECOND;
      if (thread != null && thread == thread.process.main()) {
        thread.process.scheduler().poll(this, due);
      } else {
        // A looper ignores interrupts, but must leave them for the code that it runs.
        boolean interrupted = Thread.interrupted();
        if (!woken) {
          LockSupport.parkNanos(due - Clock.now());
        }
        if (thread != null) {
          thread.checkAlive();
        }
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    } finally {
      woken = false;
      waiter = null;
    }
  }

  /** Ends the present or the next wait. */
  public void wake() {
    woken = true;
    Thread thread = waiter;
    if (thread != Thread.currentThread()) {
      LockSupport.unpark(thread);
    }
  }

  /** Whether the looper is waiting. */
  public boolean isPolling() {
    return waiter != null;
  }

  boolean isWoken() {
    return woken;
  }
}
