package org.droidlink.controller;

import android.app.Activity;
import android.app.Application;
import android.os.Bundle;
import android.os.SystemClock;
import android.view.View;
import android.view.ViewTreeObserver;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Tells a running link when the screen may have changed, so that it never has to poll a gate. */
final class Watcher
    implements Application.ActivityLifecycleCallbacks,
        ViewTreeObserver.OnPreDrawListener,
        ViewTreeObserver.OnWindowFocusChangeListener,
        View.OnAttachStateChangeListener {
  /** With no activity for this long, the user has left rather than moved between two. */
  private static final long LEFT_MILLIS = 3000;

  /** The activities that were made since the link began, not counting those restored. */
  final Set<Activity> opened = Visits.newSet();

  /** How often an activity has come to the front. */
  int resumes;

  /** How often the screen has changed. */
  int changes;

  private final LinkRunner runner;
  private final Pace pace;
  private final Application application;
  private final Set<View> windows = new HashSet<>();

  /** The latest last. From Android 10 on, a large screen shows several at once. */
  private final List<Activity> resumed = new ArrayList<>();

  /** Those that the link has seen. */
  private final Set<Activity> alive = new HashSet<>();

  /** Classes of {@link #opened} activities that Android will make again, as after a rotation. */
  private final Set<Class<?>> recreated = new HashSet<>();

  private long emptySince = Long.MAX_VALUE;

  Watcher(LinkRunner runner, Pace pace, Application application) {
    this.pace = pace;
    this.runner = runner;
    this.application = application;
    application.registerActivityLifecycleCallbacks(this);
  }

  /**
   * The resumed activity of the class {@code wanted}, or else the latest; null if there is none.
   */
  Activity front(String wanted) {
    Activity front = null;
    for (Activity activity : resumed) {
      if (front == null
          || activity.getClass().getName().equals(wanted)
          || !front.getClass().getName().equals(wanted)) {
        front = activity;
      }
    }
    return front == null || front.isFinishing() ? null : front;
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
    if (Tasks.isProxy(activity)) {
      return;
    }
    if (alive.isEmpty() && SystemClock.elapsedRealtime() - LEFT_MILLIS > emptySince) {
      runner.stop();
    }
    alive.add(activity);
    if (recreated.remove(activity.getClass()) || state == null) {
      opened.add(activity);
    }
  }

  @Override
  @SuppressWarnings("deprecation")
  public void onActivityResumed(Activity activity) {
    // The children of an activity group are resumed after it, but are not in front of it.
    if (activity.getParent() == null && !Tasks.isProxy(activity)) {
      alive.add(activity);
      resumed.remove(activity);
      resumed.add(activity);
      resumes++;
      runner.onResumed(activity);
      changed();
    }
  }

  @Override
  public void onActivityPaused(Activity activity) {
    if (resumed.remove(activity) && !resumed.isEmpty()) {
      changed();
    }
  }

  @Override
  public void onActivityDestroyed(Activity activity) {
    if (opened.contains(activity) && !activity.isFinishing()) {
      recreated.add(activity.getClass());
    }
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
    changes++;
    pace.onChanged();
  }
}
