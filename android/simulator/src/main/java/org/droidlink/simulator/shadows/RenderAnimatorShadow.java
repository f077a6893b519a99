package org.droidlink.simulator.shadows;

import android.graphics.animation.RenderNodeAnimator;
import android.os.Handler;
import android.os.Looper;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.annotation.RealObject;
import org.robolectric.util.ReflectionHelpers;

/** Ends ripples and reveals at once, since the render thread that would run them gets no frames. */
@Implements(value = RenderNodeAnimator.class, callNativeMethodsByDefault = true)
public final class RenderAnimatorShadow {
  @RealObject private RenderNodeAnimator animator;

  @Implementation
  protected void doStart() {
    ReflectionHelpers.callInstanceMethod(animator, "moveToRunningState");
    new Handler(Looper.myLooper()).post(animator::end);
  }

  @Implementation
  protected static void nStart(long animator) {}

  @Implementation
  protected void end() {
    if (animator.isRunning()) {
      ReflectionHelpers.callInstanceMethod(animator, "onFinished");
    }
  }
}
