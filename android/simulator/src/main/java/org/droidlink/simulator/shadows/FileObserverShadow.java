package org.droidlink.simulator.shadows;

import android.os.FileObserver;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;

/** Reports no changes. Watching takes a thread that keeps real time, and that no kill can end. */
@Implements(FileObserver.class)
public final class FileObserverShadow {
  @Implementation
  protected static void __staticInitializer__() {}

  @Implementation
  protected void startWatching() {}

  @Implementation
  protected void stopWatching() {}
}
