package org.droidlink.controller;

import android.app.Activity;
import android.app.Application;
import android.content.Intent;
import android.os.Handler;
import android.os.Looper;
import android.os.SystemClock;
import android.util.Log;
import android.view.Choreographer;
import android.widget.Toast;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/**
 * Runs a link's steps, each only on the screen that it was recorded on. Anything else, such as a
 * PIN or an introduction, is shown until the user has passed it. Main thread only.
 */
public final class LinkRunner implements Runnable, Choreographer.FrameCallback {
  /** A screen that has not drawn for this long has settled. */
  private static final long QUIET_MILLIS = 80;

  /** An animation draws nothing in its first frame. */
  private static final int QUIET_FRAMES = 2;

  /** A screen that keeps drawing is taken as it is after this long. */
  private static final long RESTLESS_MILLIS = 700;

  /** How long the app may take to leave the screen of the step before. */
  private static final long LEAVE_MILLIS = 1000;

  /** How long a view may take to appear on the right screen, as when a list is loading. */
  private static final long PATIENCE_MILLIS = 8000;

  private static final long RETRY_MILLIS = 400;
  private static final long EXPIRY_MILLIS = 5 * 60 * 1000;

  private static LinkRunner running;

  private final Application application;
  private final JSONArray steps;
  private final Watcher watcher;
  private final Curtain curtain = new Curtain();
  private final Handler handler = new Handler(Looper.getMainLooper());
  private final long startedAt = SystemClock.elapsedRealtime();
  private int index;
  private Attempt attempt;
  private boolean stopped;
  private boolean awake;
  private int frames;
  private long wokenAt;
  private long actedAt;

  /** Whether this step has scrolled its screen, which in Compose takes marks out of sight. */
  private boolean scrolled;

  /** The pager that the step before has turned, or null. */
  private Node turned;

  /** Bounds the taps on a tab that does not get selected, as when it asks for a login instead. */
  private int tabsLeft = 3;

  /** When the step's view was first found missing, or 0. */
  private long missingSince;

  private LinkRunner(Activity activity, JSONArray steps) {
    application = activity.getApplication();
    this.steps = steps;
    watcher = new Watcher(this, application);
  }

  /** Restarts the app's task at its launcher and runs the steps, in place of any earlier link. */
  public static void open(Activity proxy, JSONArray steps) {
    cancel();
    running = new LinkRunner(proxy, steps);
    try {
      Intent launch = proxy.getPackageManager().getLaunchIntentForPackage(proxy.getPackageName());
      proxy.startActivity(
          launch.addFlags(Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_CLEAR_TASK));
    } catch (RuntimeException e) {
      running.fail(e);
    }
  }

  /** Runs the steps on an app that is already launched, with {@code current} in front. */
  public static LinkRunner follow(Activity current, JSONArray steps) {
    LinkRunner runner = new LinkRunner(current, steps);
    runner.watcher.onActivityCreated(current, null);
    runner.watcher.onActivityResumed(current);
    return runner;
  }

  /** Drops the link that was opened, if it is still running or waiting. */
  static void cancel() {
    if (running != null) {
      running.stop();
    }
  }

  /** Looks at the screen; the handler calls this. */
  @Override
  public void run() {
    if (stopped) {
      return;
    }
    // Where frames are slow, a pause between two of them must not pass for the end of an animation.
    if (frames++ < QUIET_FRAMES) {
      Choreographer.getInstance().postFrameCallback(this);
      return;
    }
    frames = 0;
    long now = SystemClock.elapsedRealtime();
    if (now - watcher.changedAt < QUIET_MILLIS && now - wokenAt < RESTLESS_MILLIS) {
      handler.postDelayed(this, QUIET_MILLIS);
      return;
    }
    awake = false;
    Activity front = watcher.front;
    try {
      if (index == steps.length() || now - startedAt > EXPIRY_MILLIS) {
        stop();
      } else if (front != null && !front.isFinishing()) {
        look(new Layer(front, Layer.windows(), new Names(front)), now);
      }
    } catch (Throwable e) {
      // Not even a listener of the app's own may crash it on a link's account.
      fail(e);
    }
  }

  @Override
  public void doFrame(long frameTimeNanos) {
    handler.post(this);
  }

  void onResumed(Activity activity) {
    try {
      watcher.watch(activity.getWindow().getDecorView());
      if (index < steps.length()
          && screen(index).optString("activity").equals(activity.getClass().getName())) {
        curtain.draw(activity, activity.getWindow().getDecorView());
      }
    } catch (JSONException | RuntimeException e) {
      fail(e);
    }
  }

  void wake() {
    wake(QUIET_MILLIS);
  }

  /** Drops the steps that are left. */
  public void stop() {
    if (!stopped) {
      stopped = true;
      running = running == this ? null : running;
      handler.removeCallbacks(this);
      watcher.close();
      curtain.lift();
    }
  }

  private void wake(long delay) {
    if (!awake && !stopped) {
      awake = true;
      wokenAt = SystemClock.elapsedRealtime();
      handler.postDelayed(this, delay);
    }
  }

  private void look(Layer layer, long now) throws JSONException, Miss {
    watcher.watch(layer.window);
    if (turned != null && isAnotherPager(layer)) {
      index--;
      attempt = null;
      turned = null;
    }
    if (attempt == null) {
      attempt = new Attempt(steps.getJSONObject(index));
    }
    JSONObject on = screen(index);
    if (Screens.sameWindow(on, layer)) {
      boolean matches = scrolled || Screens.matches(on, layer, attempt.pager(layer));
      // An app may open on the tab that was used last, which is no gate, and may look alike.
      Node tab = tabsLeft == 0 || matches && index > 0 ? null : Screens.tabToSelect(on, layer);
      if (tab != null) {
        tabsLeft--;
        Gestures.tap(tab);
        wake();
        return;
      } else if (matches) {
        act(layer, now);
        return;
      }
    }
    missingSince = 0;
    boolean leaving = index > 0 && now - actedAt < LEAVE_MILLIS;
    if (!leaving || !Screens.matches(screen(index - 1), layer)) {
      curtain.lift();
    }
    if (leaving) {
      wake();
    } else if (Flutter.isIn(layer)) {
      wake(RETRY_MILLIS); // It draws on a surface of its own, which the watcher cannot see.
    }
  }

  /** An introduction can have a pager like the app's own, which shows once the user has passed. */
  private boolean isAnotherPager(Layer layer) throws JSONException {
    Node pager = new Attempt(steps.getJSONObject(index - 1)).pager(layer);
    return pager != null
        && Screens.sameWindow(screen(index - 1), layer)
        && (pager.view != turned.view || pager.virtualId != turned.virtualId);
  }

  private void act(Layer layer, long now) throws JSONException, Miss {
    if (missingSince == 0) {
      curtain.draw(layer.activity, layer.window);
    }
    try {
      // Going straight to the item also works on a wider screen, where there may be no overflow.
      if (index + 1 < steps.length()
          && attempt.opensOverflow(layer.names)
          && new Attempt(steps.getJSONObject(index + 1)).pickFromBar(layer)) {
        index++;
      } else if (!attempt.advance(layer)) {
        scrolled = true;
        wake();
        return;
      }
    } catch (Miss miss) {
      missingSince = missingSince == 0 ? now : missingSince;
      if (!attempt.onlyReveals() || now - missingSince < RETRY_MILLIS) {
        if (now - missingSince > PATIENCE_MILLIS || steps.getJSONObject(index).has("intent")) {
          throw miss;
        }
        attempt = null;
        wake(RETRY_MILLIS);
        curtain.lift();
        return;
      }
    }
    index++;
    turned = attempt.pager(layer);
    attempt = null;
    scrolled = false;
    missingSince = 0;
    actedAt = now;
    // After the last step, the curtain stays until its page has had time to cover this one.
    wake(index < steps.length() ? QUIET_MILLIS : RETRY_MILLIS);
  }

  private JSONObject screen(int step) throws JSONException {
    return steps.getJSONObject(step).getJSONObject("on");
  }

  private void fail(Throwable cause) {
    stop();
    Log.w("DroidLink", "Step " + (index + 1) + " of the link failed", cause);
    Toast.makeText(application, "This page could not be opened.", Toast.LENGTH_LONG).show();
  }
}
