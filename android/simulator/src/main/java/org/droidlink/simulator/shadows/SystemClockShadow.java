package org.droidlink.simulator.shadows;

import android.os.SystemClock;
import org.droidlink.simulator.boot.JdkHooks;
import org.droidlink.simulator.kernel.Clock;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;

/** Reads the virtual clock. The simulated phone never sleeps, so its clocks all agree. */
@Implements(SystemClock.class)
public final class SystemClockShadow {
  @Implementation
  protected static long uptimeNanos() {
    return Clock.nanoTime();
  }

  @Implementation
  protected static long uptimeMillis() {
    return Clock.nanoTime() / Clock.MILLISECOND;
  }

  @Implementation
  protected static long elapsedRealtimeNanos() {
    return uptimeNanos();
  }

  @Implementation
  protected static long elapsedRealtime() {
    return uptimeMillis();
  }

  @Implementation
  protected static long currentThreadTimeMillis() {
    return uptimeMillis();
  }

  @Implementation
  protected static void sleep(long millis) {
    try {
      JdkHooks.sleep(millis, 0);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
