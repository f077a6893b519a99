package org.droidlink.simulator.web;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** What one process's WebViews share. The threads are the app's, and end with it. */
final class Threads {
  private static final int REQUESTS_AT_ONCE = 8;

  /** Asks the app and its servers for what pages request. */
  final Executor requests =
      Executors.newFixedThreadPool(REQUESTS_AT_ONCE, work -> new Thread(work, "WebView-request"));

  /** Calls JavaScript interfaces, under the name that Android gives it. */
  final Executor bridge = Executors.newSingleThreadExecutor(work -> new Thread(work, "JavaBridge"));

  /** The pages whose views have left their windows, the oldest first. Main thread only. */
  final Queue<Tab> detached = new ArrayDeque<>();

  private final Queue<Runnable> events = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();
  private final Thread thread = new Thread(this::loop, "WebView-events");

  Threads() {
    thread.start();
  }

  /** Runs work on the events' thread, in order. It takes no lock, so any thread may call it. */
  void post(Runnable work) {
    unfinished.incrementAndGet();
    events.add(work);
    LockSupport.unpark(thread);
  }

  boolean hasEvents() {
    return unfinished.get() > 0;
  }

  private void loop() {
    while (true) {
      Runnable next = events.poll();
      if (next == null) {
        Thread.interrupted();
        LockSupport.park();
      } else {
        next.run();
        unfinished.decrementAndGet();
      }
    }
  }
}
