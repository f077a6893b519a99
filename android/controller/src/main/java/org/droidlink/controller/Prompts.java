package org.droidlink.controller;

import android.app.Activity;
import android.content.Context;
import android.content.pm.PackageManager;
import java.util.ArrayList;
import java.util.List;

/**
 * Makes a gate of the system's fingerprint prompt. It is no window of the app and pauses no
 * activity, so all that shows of it is the loss of the focus.
 */
final class Prompts {
  /** How long the prompt may take to come over the home screen. */
  private static final long ARRIVAL_MILLIS = 1000;

  /** How long the app may take to close, or to ask again, once the prompt has gone. */
  private static final long ANSWER_MILLIS = 500;

  /** How long after the last step a prompt is still taken for the app's lock. */
  private static final long LATE_MILLIS = 3000;

  /** Only an app with one of the permissions can show the prompt, so others lose no time. */
  private final boolean possible;

  private final List<Activity> passed = new ArrayList<>();
  private boolean expected;
  private long clearAt;

  /** The activity that lost the focus, until the app has had its answer; or null. */
  private Activity covered;

  private long coveredAt;
  private boolean focused = true;

  Prompts(Context app, boolean starting) {
    possible = holds(app, "USE_BIOMETRIC") || holds(app, "USE_FINGERPRINT");
    expected = possible && starting;
  }

  /** Notes whether the app has the focus, with {@code front} in front. */
  void observe(Activity front, boolean hasFocus, long now) {
    if (possible && focused && !hasFocus) {
      covered = front;
      coveredAt = now;
      for (int i = passed.size() - 1; i >= 0; i--) {
        if (passed.get(i).isFinishing()) {
          passed.remove(i);
        }
      }
    } else if (possible && !focused && hasFocus) {
      clearAt = Math.max(clearAt, now + ANSWER_MILLIS);
      // A new window is without the focus for a moment too.
      covered = now - coveredAt < ANSWER_MILLIS ? null : covered;
    } else if (hasFocus && now >= clearAt && !wasRefused(front)) {
      covered = null;
    }
    focused = hasFocus;
  }

  /** Notes that the launcher starts anew. */
  void expect() {
    expected = possible;
  }

  /** Whether a step whose screen is ready must wait for a prompt that may come, or come again. */
  boolean delay(long now) {
    if (expected) {
      expected = false;
      clearAt = now + ARRIVAL_MILLIS;
    }
    return now < clearAt;
  }

  /** Notes that a step has run on {@code activity}. */
  void pass(Activity activity) {
    passed.add(activity);
  }

  /** Whether a link whose last step ran {@code millis} ago must go on watching. */
  boolean mayCome(long millis) {
    return possible && !passed.isEmpty() && (millis < LATE_MILLIS || covered != null);
  }

  /** Whether a late prompt has closed a screen of the path, which left the link's in its place. */
  boolean wasRefused(Activity front) {
    for (Activity activity : passed) {
      if (focused && covered == front && activity != front && activity.isFinishing()) {
        return true;
      }
    }
    return false;
  }

  private static boolean holds(Context app, String permission) {
    return app.checkCallingOrSelfPermission("android.permission." + permission)
        == PackageManager.PERMISSION_GRANTED;
  }
}
