package org.droidlink.runtime;

import org.droidlink.simulator.kernel.AppProcess;
import org.droidlink.simulator.statics.Ledger;

/** What the app's classes call once {@link Ledger} has rewritten them. */
public final class Statics {
  private Statics() {}

  /** Precedes each use of a class that would initialize it. */
  public static void need(int number) {
    if (!Ledger.READY[number]) {
      Ledger.initialize(number);
    }
  }

  /** False on the garbage collector's threads. */
  public static boolean isAppThread() {
    return AppProcess.current() != null;
  }
}
