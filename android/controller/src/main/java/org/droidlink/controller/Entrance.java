package org.droidlink.controller;

import android.app.Activity;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.pm.PackageManager.NameNotFoundException;
import android.os.SystemClock;
import org.json.JSONException;
import org.json.JSONObject;

/**
 * Gets from whatever the user had open to the screen of a link's first step, and closes nothing if
 * Android allows. The app first comes forward as it is, so that a lock which it shows on return is
 * seen. Then its launcher starts above the user's screens.
 */
final class Entrance {
  private static final long LAUNCH_MILLIS = 10_000;

  /** Whether what is open must be kept even at the cost of a second singleTask instance. */
  boolean overWork;

  private final Watcher watcher;

  /** The user's own home screen, if the link goes on from there. */
  private Activity borrowed;

  private boolean launched;
  private boolean apart;
  private boolean restarted;
  private boolean retried;
  private boolean closed;
  private long launchTime;

  /** {@link Watcher#resumes} at the last launch. */
  private int launchedAt;

  Entrance(Watcher watcher) {
    this.watcher = watcher;
  }

  /** Whether the activity was open before the link, and has no part in it. */
  boolean isUsers(Activity activity) {
    return activity != borrowed && !watcher.opened.contains(activity);
  }

  /** Whether Android has had more than enough time for the last launch. */
  boolean isOverdue() {
    return SystemClock.elapsedRealtime() - launchTime > LAUNCH_MILLIS;
  }

  /** Notes that the page has opened. Whatever comes to the front later is the user's doing. */
  void close() {
    closed = true;
  }

  /** Whether the last launch has yet to take the user's screen away. */
  boolean isUnderWay() {
    return launched && watcher.resumes == launchedAt || restarted && watcher.opened.isEmpty();
  }

  /** Whether a launch has brought up this activity, be it a new one or the user's. */
  boolean hasLedTo(Activity front) {
    return !isUsers(front) || launched && !isUnderWay();
  }

  /** Takes in that the page to which the launch led is closing. */
  void onClosing(Activity front) {
    // To reuse the user's page, Android has closed the launcher that lay above it.
    if (isUsers(front)) {
      launched = false;
    }
  }

  /**
   * Goes on from a screen of the user's to that of {@code first}, which is null for a link without
   * steps. False if the user has come back to this screen, and so has left the link.
   */
  boolean leave(Layer layer, JSONObject first) throws JSONException, NameNotFoundException {
    Activity front = layer.activity;
    boolean isHome =
        first != null && !layer.lacksWebPage && Screens.matches(first.getJSONObject("on"), layer);
    if (!launched) {
      overWork |= Visits.holdWork(front);
      Visits.trim(front);
      if (isHome && leavesAlone(first, front)) {
        borrowed = front;
      } else {
        launch(front, first);
      }
    } else if (watcher.resumes == launchedAt + 1 && !apart && !restarted) {
      // Many launchers close at once unless they are the root of their task.
      startApart(front, Tasks.iconIntent(front));
    } else if (isHome) {
      borrowed = front; // The launcher has led to the home screen that was open.
    } else {
      return false;
    }
    return true;
  }

  /**
   * Begins again after a step has led to an open activity, which may still show its old page. False
   * if the link's page had opened.
   */
  boolean retry(Activity front) throws Miss {
    if (closed) {
      return false;
    }
    int mode = Tasks.launchMode(front);
    // Android has closed what lay above a singleTask activity by now.
    boolean wasReused =
        mode >= ActivityInfo.LAUNCH_SINGLE_TASK
            || mode == ActivityInfo.LAUNCH_SINGLE_TOP && !overWork;
    if (retried || !wasReused || Visits.holdText(front)) {
      throw new Miss("the step has led to a screen that was open before");
    }
    retried = true;
    restart(front);
    front.finish();
    return true;
  }

  /** An intent does not depend on the state of its screen, and changes none of it. */
  private static boolean leavesAlone(JSONObject step, Activity front) {
    JSONObject intent = step.optJSONObject("intent");
    try {
      return intent != null
          && !Tasks.isInstance(front, Tasks.info(front, intent.optString("component")));
    } catch (NameNotFoundException e) {
      return true; // The step fails, with its own message.
    }
  }

  private void launch(Activity front, JSONObject first)
      throws JSONException, NameNotFoundException {
    Intent intent = Tasks.iconIntent(front).setFlags(Intent.FLAG_ACTIVITY_NO_ANIMATION);
    ActivityInfo launcher = Tasks.info(front, intent.getComponent().getClassName());
    ActivityInfo home =
        first == null
            ? launcher
            : Tasks.info(front, first.getJSONObject("on").optString("activity"));
    Activity open = Visits.find(home.name, front);
    if (open != null
        && !Tasks.isInstance(open, launcher)
        && open.getIntent().getData() == null
        && Visits.holdText(front)) {
      // The user is past the splash screen, which may well clear the task on its way home.
      intent = new Intent(open.getIntent()).setFlags(Intent.FLAG_ACTIVITY_NO_ANIMATION);
      launcher = home;
    }
    if (Tasks.isSingle(launcher) && overWork) {
      startApart(front, intent);
    } else if (Tasks.isSingle(launcher) || Tasks.isSingle(home)) {
      restart(front);
    } else {
      // With it, many launchers take a second instance for a stray tap on the icon.
      intent.removeCategory(Intent.CATEGORY_LAUNCHER);
      if (launcher.launchMode == ActivityInfo.LAUNCH_SINGLE_TOP) {
        Tasks.relay(front, intent, false);
      } else {
        front.startActivity(intent);
      }
      noteLaunch();
    }
  }

  private void startApart(Activity front, Intent intent) {
    apart = true;
    Tasks.relay(front, intent.setFlags(Intent.FLAG_ACTIVITY_NO_ANIMATION), true);
    noteLaunch();
  }

  private void restart(Activity front) {
    restarted = true;
    watcher.opened.clear();
    front.startActivity(Tasks.iconIntent(front).addFlags(Intent.FLAG_ACTIVITY_CLEAR_TASK));
    noteLaunch();
  }

  private void noteLaunch() {
    launched = true;
    launchTime = SystemClock.elapsedRealtime();
    launchedAt = watcher.resumes;
  }
}
