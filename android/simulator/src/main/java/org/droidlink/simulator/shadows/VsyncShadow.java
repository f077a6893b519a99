package org.droidlink.simulator.shadows;

import android.os.Handler;
import android.os.Looper;
import android.view.DisplayEventReceiver;
import org.droidlink.simulator.kernel.AppProcess;
import org.droidlink.simulator.kernel.Clock;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.annotation.RealObject;
import org.robolectric.util.ReflectionHelpers;

/** Delivers the display's frame signal when the scheduler wants the next frame. */
@Implements(DisplayEventReceiver.class)
public final class VsyncShadow {
  private static final long FRAME_NANOS = 16_666_667;

  @RealObject private DisplayEventReceiver receiver;
  private DisplayEventReceiver.VsyncEventData data;
  private Handler handler;
  private int frames;

  @Implementation
  protected void __constructor__(Looper looper, int source, int events, long layer) {
    handler = Handler.createAsync(looper);
    data = ReflectionHelpers.callConstructor(DisplayEventReceiver.VsyncEventData.class);
    data.frameInterval = FRAME_NANOS;
    data.frameTimelinesLength = 1;
  }

  @Implementation
  protected void scheduleVsync() {
    handler.postAtTime(
        () -> receiver.onVsync(Clock.now(), 0, frames++, data),
        AppProcess.current().scheduler().nextFrame() / Clock.MILLISECOND);
  }

  @Implementation
  protected DisplayEventReceiver.VsyncEventData getLatestVsyncEventData() {
    return data;
  }
}
