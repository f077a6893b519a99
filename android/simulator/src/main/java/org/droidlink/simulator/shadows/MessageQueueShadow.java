package org.droidlink.simulator.shadows;

import android.os.MessageQueue;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.droidlink.simulator.kernel.Poller;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;

/** Makes every looper wait on the virtual clock. */
@Implements(MessageQueue.class)
public final class MessageQueueShadow {
  private static final AtomicLong LAST_ID = new AtomicLong();
  private static final Map<Long, Poller> POLLERS = new ConcurrentHashMap<>();

  @Implementation
  protected static long nativeInit() {
    long id = LAST_ID.incrementAndGet();
    POLLERS.put(id, new Poller());
    return id;
  }

  @Implementation
  protected static void nativeDestroy(long id) {
    POLLERS.remove(id);
  }

  @Implementation
  protected void nativePollOnce(long id, int timeoutMillis) {
    POLLERS.get(id).poll(timeoutMillis);
  }

  @Implementation
  protected static void nativeWake(long id) {
    POLLERS.get(id).wake();
  }

  @Implementation
  protected static boolean nativeIsPolling(long id) {
    return POLLERS.get(id).isPolling();
  }
}
