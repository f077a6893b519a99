package org.droidlink.instrumentation;

import android.app.ActivityManager;
import android.content.ComponentName;
import android.content.Context;
import android.content.Intent;
import android.os.SystemClock;
import android.view.KeyEvent;
import android.view.View;
import android.view.inputmethod.InputMethodManager;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.droidlink.agent.Host;

/** Waits, in real time, until the screen stops changing and nothing foreign covers it. */
final class Settling {
  private static final long POLL_MILLIS = 100;

  /** Longer than a screen is still in the middle of a transition. */
  private static final long QUIET_MILLIS = 600;

  /** How long the app may be without an activity, as it is between two screens. */
  private static final long GAP_MILLIS = 1500;

  private static final long UNFINISHED_MILLIS = 6000;
  private static final long LIMIT_MILLIS = 20_000;

  /** The limit after one was reached: the screen probably never rests. */
  private static final long SHORT_LIMIT_MILLIS = 3000;

  private static final int MAX_BACKS = 3;
  private static final List<String> SYSTEM_PACKAGES =
      Arrays.asList(Console.ANDROID, "com.android.systemui");

  private final Context app;
  private final Activities activities;
  private final MainThread main;
  private final Console console;
  private final Starts starts;

  /** Contents that looked unfinished, and stayed as they were. */
  private final Set<Integer> lasting = new HashSet<>();

  private boolean restless;

  Settling(Context app, Activities activities, MainThread main, Console console, Starts starts) {
    this.app = app;
    this.activities = activities;
    this.main = main;
    this.console = console;
    this.starts = starts;
  }

  /** False if the screen was still changing at the limit. */
  boolean settle() {
    for (int backs = 0; ; backs++) {
      Glance glance = awaitQuiet();
      if (!glance.hasFocus && console.isLocked()) {
        console.unlock();
        glance = awaitQuiet();
      }
      if (glance.hasFocus || !isCovered(glance, backs == 0)) {
        return !restless;
      }
      if (backs == MAX_BACKS) {
        // Another package's window, such as a fingerprint prompt, may be the app's own doing.
        if (Console.ANDROID.equals(console.strangerInFront())) {
          throw new Host.Unavailable("shows a dialog that Back does not close. Answer it");
        }
        return !restless;
      }
      if (!console.answerSystemDialog()) {
        console.press(KeyEvent.KEYCODE_BACK);
      }
    }
  }

  /** Quiet is counted in glances, so that a main thread which is busy does not pass for it. */
  private Glance awaitQuiet() {
    long limit = SystemClock.uptimeMillis() + (restless ? SHORT_LIMIT_MILLIS : LIMIT_MILLIS);
    Glance last = main.get(this::glance);
    for (long quiet = 0; ; ) {
      SystemClock.sleep(POLL_MILLIS);
      Glance glance = main.get(this::glance);
      boolean same =
          glance.content == last.content && !activities.isExpecting() && !glance.runsLink;
      quiet = same ? quiet + POLL_MILLIS : 0;
      last = glance;
      restless = quiet < patience(glance);
      if (!restless && glance.looksUnfinished) {
        lasting.add(glance.content);
      }
      if (!restless || SystemClock.uptimeMillis() > limit) {
        return glance;
      }
    }
  }

  private long patience(Glance glance) {
    if (!glance.hasActivity) {
      return GAP_MILLIS;
    }
    boolean mayGoOn = glance.looksUnfinished && !lasting.contains(glance.content);
    return mayGoOn ? UNFINISHED_MILLIS : QUIET_MILLIS;
  }

  /** Also closes the keyboard, which would shrink the page and take the next Back. */
  private Glance glance() {
    for (View window : Windows.all()) {
      View focused = window.hasWindowFocus() ? window.findFocus() : null;
      InputMethodManager keyboard = app.getSystemService(InputMethodManager.class);
      if (focused != null && keyboard.isAcceptingText()) {
        keyboard.hideSoftInputFromWindow(focused.getWindowToken(), 0);
      }
    }
    return new Glance(activities);
  }

  /**
   * Whether a dialog of the system lies over the app, or another app's activity is in its task. A
   * pending intent gets there unseen, so that is recorded here if {@code isNew}.
   */
  private boolean isCovered(Glance glance, boolean isNew) {
    String stranger = console.strangerInFront();
    if (stranger == null) {
      return false;
    }
    if (glance.hasActivity) {
      // Any other may be the home screen, which has the focus until a slow app has drawn.
      return SYSTEM_PACKAGES.contains(stranger);
    }
    boolean inOurTask =
        app.getSystemService(ActivityManager.class).getAppTasks().stream()
            .anyMatch(this::hasStrangerOnTop);
    if (inOurTask && isNew) {
      starts.record(new Intent().setPackage(stranger), null);
    }
    return inOurTask;
  }

  private boolean hasStrangerOnTop(ActivityManager.AppTask task) {
    try {
      ActivityManager.RecentTaskInfo info = task.getTaskInfo();
      ComponentName top = info == null ? null : info.topActivity;
      return top != null && !top.getPackageName().equals(app.getPackageName());
    } catch (IllegalArgumentException goneMeanwhile) {
      return false;
    }
  }
}
