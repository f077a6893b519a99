package org.droidlink.simulator.natives;

import android.os.Handler;
import android.os.Looper;
import java.util.ArrayList;
import java.util.List;

/** Numbers the loopers that native code knows, from one. */
final class Loopers {
  private final List<Looper> known = new ArrayList<>();

  /** The current thread's, or zero. */
  synchronized long mine() {
    Looper looper = Looper.myLooper();
    if (looper != null && !known.contains(looper)) {
      known.add(looper);
    }
    return known.indexOf(looper) + 1;
  }

  /** Has a looper run the callbacks of its ready descriptors. */
  synchronized void post(long number) {
    Handler.createAsync(known.get((int) number - 1)).post(() -> Bionic.serve(number));
  }
}
