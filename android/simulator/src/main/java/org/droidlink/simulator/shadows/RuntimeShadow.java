package org.droidlink.simulator.shadows;

import dalvik.system.VMRuntime;
import java.lang.ref.Cleaner;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadows.ShadowVMRuntime;

/** Gives typed arrays handles in place of addresses, and unlike Robolectric forgets them again. */
@Implements(VMRuntime.class)
public final class RuntimeShadow extends ShadowVMRuntime {
  private static final AtomicLong LAST_HANDLE = new AtomicLong();
  private static final Map<Long, WeakReference<Object>> ARRAYS = new ConcurrentHashMap<>();
  private static final Cleaner CLEANER = Cleaner.create();

  @Override
  @Implementation
  public long addressOf(Object array) {
    if (!(array instanceof int[])) {
      return super.addressOf(array);
    }
    long handle = LAST_HANDLE.incrementAndGet();
    ARRAYS.put(handle, new WeakReference<>(array));
    CLEANER.register(array, () -> ARRAYS.remove(handle));
    return handle;
  }

  @Override
  @Implementation
  public Object newNonMovableArray(Class<?> type, int length) {
    return type == int.class ? new int[length] : super.newNonMovableArray(type, length);
  }

  static int[] intsAt(long handle) {
    return (int[]) ARRAYS.get(handle).get();
  }
}
