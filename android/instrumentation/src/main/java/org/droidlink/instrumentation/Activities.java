package org.droidlink.instrumentation;

import android.app.Activity;
import android.os.SystemClock;
import android.view.WindowManager;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Follows the lives of the process's activities. Any thread may ask. */
final class Activities {
  private final List<Activity> alive = new CopyOnWriteArrayList<>();
  private volatile Activity front;
  private volatile String current;
  private volatile long expectedUntil;

  /** The resumed activity, unless it is on its way out; or null. */
  Activity front() {
    Activity resumed = front;
    return resumed == null || resumed.isFinishing() ? null : resumed;
  }

  /** The class of the activity that is starting or was last in front; null if none ever was. */
  String current() {
    return current;
  }

  List<Activity> alive() {
    return alive;
  }

  /** Notes that an activity has been asked for, and may take {@code millis} to come. */
  void expect(long millis) {
    expectedUntil = SystemClock.uptimeMillis() + millis;
  }

  boolean isExpecting() {
    return SystemClock.uptimeMillis() < expectedUntil;
  }

  void onCreate(Activity activity) {
    if (isScreen(activity)) {
      alive.add(activity);
      current = activity.getClass().getName();
      expectedUntil = 0;
    }
  }

  void onResume(Activity activity) {
    if (isScreen(activity)) {
      front = activity;
      current = activity.getClass().getName();
      expectedUntil = 0;
      // The agent's taps are no user activity, so the screen would go off and lock.
      activity.getWindow().addFlags(WindowManager.LayoutParams.FLAG_KEEP_SCREEN_ON);
    }
  }

  void onPause(Activity activity) {
    if (front == activity) {
      front = null;
    }
  }

  void onDestroy(Activity activity) {
    alive.removeIf(other -> other == activity);
  }

  /** The children of an activity group are only parts of its screen. */
  @SuppressWarnings("deprecation")
  private static boolean isScreen(Activity activity) {
    return activity.getParent() == null;
  }
}
