package org.droidlink.simulator.instrumented;

import java.io.InterruptedIOException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** Brings the app what comes from outside. While the app waits for that, its clock can rest. */
public final class Inbox<T> {
  private static final Object LOCK = new Object();

  /** The empty inbox that the app waits on, or null. */
  private static Inbox<?> awaited;

  private final BlockingQueue<T> items = new LinkedBlockingQueue<>();

  /** Returns once the app has something else to do than wait for an inbox. Not for its threads. */
  public static void awaitWork() throws InterruptedException {
    synchronized (LOCK) {
      while (awaited != null) {
        LOCK.wait();
      }
    }
  }

  /** Ends {@link #awaitWork}. */
  public static void wake() {
    synchronized (LOCK) {
      awaited = null;
      LOCK.notifyAll();
    }
  }

  void put(T item) {
    synchronized (LOCK) {
      items.add(item);
      if (awaited == this) {
        wake();
      }
    }
  }

  T take() throws InterruptedIOException {
    synchronized (LOCK) {
      if (items.isEmpty()) {
        awaited = this;
      }
    }
    try {
      return items.take();
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
  }
}
