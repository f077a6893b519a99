package org.droidlink.controller;

import android.app.Activity;
import android.app.Application;
import android.os.Bundle;
import android.os.SystemClock;
import android.view.View;
import android.view.ViewTreeObserver;
import java.util.HashSet;
import java.util.Set;

/** Tells a running link when the screen may have changed, so that it never has to poll a gate. */
final class Watcher
    implements Application.ActivityLifecycleCallbacks,
        ViewTreeObserver.OnPreDrawListener,
        ViewTreeObserver.OnWindowFocusChangeListener,
        View.OnAttachStateChangeListener {
  /** With no activity for this long, the user has left rather than moved between two. */
  private static final long LEFT_MILLIS = 3000;

  /** The resumed activity, or null. */
  Activity front;

  /** When the screen last changed. */
  long changedAt;

  private final LinkRunner runner;
  private final Application application;
  private final Set<View> windows = new HashSet<>();

  /** Activities from before the link began are not among them: they are on their way out. */
  private final Set<Activity> alive = new HashSet<>();

  private long emptySince = Long.MAX_VALUE;

  Watcher(LinkRunner runner, Application application) {
    this.runner = runner;
    this.application = application;
    application.registerActivityLifecycleCallbacks(this);
  }

  void watch(View window) {
    if (windows.add(window)) {
      window.getViewTreeObserver().addOnPreDrawListener(this);
      window.getViewTreeObserver().addOnWindowFocusChangeListener(this);
      window.addOnAttachStateChangeListener(this);
    }
  }

  void close() {
    application.unregisterActivityLifecycleCallbacks(this);
    for (View window : windows) {
      window.getViewTreeObserver().removeOnPreDrawListener(this);
      window.getViewTreeObserver().removeOnWindowFocusChangeListener(this);
      window.removeOnAttachStateChangeListener(this);
    }
  }

  @Override
  public void onActivityCreated(Activity activity, Bundle state) {
    if (alive.isEmpty() && SystemClock.elapsedRealtime() - LEFT_MILLIS > emptySince) {
      runner.stop();
    }
    alive.add(activity);
  }

  @Override
  @SuppressWarnings("deprecation")
  public void onActivityResumed(Activity activity) {
    // The children of an activity group are resumed after it, but are not in front of it.
    if (!alive.isEmpty() && activity.getParent() == null) {
      front = activity;
      runner.onResumed(activity);
      changed();
    }
  }

  @Override
  public void onActivityPaused(Activity activity) {
    if (front == activity) {
      front = null;
    }
  }

  @Override
  public void onActivityDestroyed(Activity activity) {
    if (alive.remove(activity) && alive.isEmpty() && activity.isFinishing()) {
      emptySince = SystemClock.elapsedRealtime();
    }
  }

  @Override
  public boolean onPreDraw() {
    changed();
    return true;
  }

  @Override
  public void onWindowFocusChanged(boolean focused) {
    changed();
  }

  @Override
  public void onViewDetachedFromWindow(View window) {
    changed();
  }

  @Override
  public void onViewAttachedToWindow(View window) {}

  @Override
  public void onActivityStarted(Activity activity) {}

  @Override
  public void onActivityStopped(Activity activity) {}

  @Override
  public void onActivitySaveInstanceState(Activity activity, Bundle state) {}

  private void changed() {
    changedAt = SystemClock.elapsedRealtime();
    runner.wake();
  }
}
