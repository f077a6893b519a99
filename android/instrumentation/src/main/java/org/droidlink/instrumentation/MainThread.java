package org.droidlink.instrumentation;

import android.os.Handler;
import android.os.Looper;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.droidlink.agent.Host;

/** Runs work on the app's main thread, and notices when that no longer answers. */
final class MainThread {
  /** Leaves room for the first start of a large app on a slow emulator. */
  private static final int HANG_SECONDS = 30;

  private final Looper looper = Looper.getMainLooper();
  private final Handler handler = new Handler(looper);
  private final Consumer<Throwable> death;

  /** {@code death} ends the process. */
  MainThread(Consumer<Throwable> death) {
    this.death = death;
  }

  /** What {@code work} throws is thrown here. */
  <T> T call(Callable<T> work) throws Exception {
    FutureTask<T> task = new FutureTask<>(work);
    handler.post(task);
    try {
      return task.get(HANG_SECONDS, TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      String message = "the main thread did not answer for " + HANG_SECONDS + " seconds";
      death.accept(new Host.Hang(message, looper.getThread()));
      throw e;
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error) {
        throw (Error) e.getCause();
      }
      throw (Exception) e.getCause();
    }
  }

  /** For work that throws no checked exception. */
  <T> T get(Callable<T> work) {
    try {
      return call(work);
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
