package org.droidlink.simulator.shadows;

import android.graphics.HardwareRenderer;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;

/**
 * Drops the calls by which a window keeps the render thread in step. Windows never render, and each
 * call is a wait for another thread.
 */
@Implements(value = HardwareRenderer.class, callNativeMethodsByDefault = true)
public final class RendererShadow {
  @Implementation
  protected static boolean nPause(long renderer) {
    return false;
  }

  @Implementation
  protected static boolean nLoadSystemProperties(long renderer) {
    return false;
  }

  @Implementation
  protected static void nSetStopped(long renderer, boolean stopped) {}

  @Implementation
  protected static void nSetName(long renderer, String name) {}

  @Implementation
  protected static void nFence(long renderer) {}

  @Implementation
  protected static void nStopDrawing(long renderer) {}

  @Implementation
  protected static void nNotifyFramePending(long renderer) {}

  @Implementation
  protected static void nNotifyCallbackPending(long renderer) {}

  @Implementation
  protected static void nNotifyExpensiveFrame(long renderer) {}

  @Implementation
  protected static void nDestroyHardwareResources(long renderer) {}

  @Implementation
  protected static void nDestroy(long renderer, long root) {}

  @Implementation
  protected static void nTrimMemory(int level) {}
}
