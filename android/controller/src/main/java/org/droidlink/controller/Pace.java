package org.droidlink.controller;

import android.os.Handler;
import android.os.Looper;
import android.os.SystemClock;
import android.view.Choreographer;

/** Decides when a running link looks at the screen: after a change, once it has settled. */
final class Pace implements Runnable, Choreographer.FrameCallback {
  /** A screen that has not drawn for this long has settled. */
  static final long QUIET_MILLIS = 80;

  /** An animation draws nothing in its first frame. */
  private static final int QUIET_FRAMES = 2;

  /** A screen that keeps drawing is taken as it is after this long. */
  private static final long RESTLESS_MILLIS = 700;

  private final LinkRunner runner;
  private final Handler handler = new Handler(Looper.getMainLooper());
  private boolean stopped;
  private boolean awake;
  private int frames;
  private long wokenAt;
  private long changedAt;

  Pace(LinkRunner runner) {
    this.runner = runner;
  }

  void onChanged() {
    changedAt = SystemClock.elapsedRealtime();
    wake();
  }

  void wake() {
    wake(QUIET_MILLIS);
  }

  /** Asks for a look, unless one is coming. */
  void wake(long delay) {
    if (!awake && !stopped) {
      awake = true;
      wokenAt = SystemClock.elapsedRealtime();
      handler.postDelayed(this, delay);
    }
  }

  void stop() {
    stopped = true;
    handler.removeCallbacks(this);
  }

  @Override
  public void run() {
    if (stopped) {
      return;
    }
    long now = SystemClock.elapsedRealtime();
    if (frames == 0) {
      runner.prepare(now);
    }
    // Where frames are slow, a pause between two of them must not pass for the end of an animation.
    if (frames++ < QUIET_FRAMES) {
      Choreographer.getInstance().postFrameCallback(this);
      return;
    }
    frames = 0;
    if (now - changedAt < QUIET_MILLIS && now - wokenAt < RESTLESS_MILLIS) {
      handler.postDelayed(this, QUIET_MILLIS);
    } else {
      awake = false;
      runner.onSettled(now);
    }
  }

  @Override
  public void doFrame(long frameTimeNanos) {
    handler.post(this);
  }
}
