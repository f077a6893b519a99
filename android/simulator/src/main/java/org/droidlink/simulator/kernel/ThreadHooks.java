package org.droidlink.simulator.kernel;

import org.droidlink.simulator.app.AppClassLoader;
import org.droidlink.simulator.app.Storage;
import org.droidlink.simulator.boot.JdkHooks;
import org.droidlink.simulator.statics.Ledger;

/** Puts the app's threads on the virtual clock. A subclass adds the network. */
public abstract class ThreadHooks extends JdkHooks {
  /** Loads what the hooks use, since loading a class may itself call them. */
  protected ThreadHooks() {
    AppThread.current();
    Clock.now();
    AppClassLoader.initialize(ThreadHooks.class);
    Ledger.isAdded("");
  }

  @Override
  protected final boolean claimsThread() {
    AppThread thread = AppThread.current();
    return thread != null && !thread.inKernel;
  }

  @Override
  protected final long onNanoTime() {
    return Clock.nanoTime();
  }

  @Override
  protected final long onCurrentTimeMillis() {
    return Clock.currentTimeMillis();
  }

  @Override
  protected final long onPark(long nanos) {
    return AppThread.current().beginPark(nanos);
  }

  @Override
  protected final void onParkEnd() {
    AppThread.current().endPark();
  }

  @Override
  protected final void onUnpark(Thread thread) {
    AppThread target = AppThread.of(thread);
    if (target != null) {
      target.markUnparked();
    }
  }

  @Override
  protected final void onSleep(long millis) throws InterruptedException {
    AppThread.current().sleep(millis);
  }

  @Override
  protected final void onWait(Object monitor, long millis) throws InterruptedException {
    AppThread.current().waitOn(monitor, millis);
  }

  @Override
  protected final void onStart(Thread thread) {
    AppThread.current().process.adopt(thread);
  }

  @Override
  protected final void onRun() {
    AppThread.current().lag.beforeRun();
  }

  @Override
  protected final void onTask() {
    AppThread.current().lag.beforeTask();
  }

  @Override
  protected final boolean isHeldBack(Thread thread) {
    AppThread target = AppThread.of(thread);
    return target != null && target.lag.isHolding();
  }

  @Override
  protected final ClassLoader onLatestLoader() {
    return AppClassLoader.latestOnStack();
  }

  @Override
  protected final void onUse(Class<?> type) {
    AppClassLoader.initialize(type);
  }

  @Override
  protected final boolean isHidden(String method) {
    return Ledger.isAdded(method);
  }

  @Override
  protected final String onProcessNameFile() {
    return Storage.processNameFile().toString();
  }

  /**
   * Runs {@code work} as the simulator: in real time, and the threads it starts are not the app's.
   */
  public static <T, E extends Exception> T outsideApp(Work<T, E> work) throws E {
    AppThread thread = AppThread.current();
    if (thread == null || thread.inKernel) {
      return work.run();
    }
    thread.checkAlive();
    thread.inKernel = true;
    try {
      return work.run();
    } finally {
      thread.inKernel = false;
    }
  }

  /** A computation that may throw {@code E}. */
  public interface Work<T, E extends Exception> {
    /** Computes the result. */
    T run() throws E;
  }
}
