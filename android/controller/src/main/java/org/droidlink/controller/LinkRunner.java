package org.droidlink.controller;

import android.app.Activity;
import android.app.Application;
import android.content.pm.PackageManager.NameNotFoundException;
import android.os.SystemClock;
import android.util.Log;
import android.widget.Toast;
import java.util.ArrayList;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/**
 * Runs a link's steps, each only on the screen that it was recorded on. Anything else, such as a
 * PIN or an introduction, is shown until the user has passed it. Main thread only.
 */
public final class LinkRunner {
  /** The key of a tag that a window has while a link is at work behind its curtain. */
  public static final int AT_WORK = 0x7ed11c00;

  /** The key of the tag with which a link that has failed leaves the reason on the window. */
  public static final int GAVE_UP = AT_WORK - 1;

  /** How long the app may take to leave the screen of the step before. */
  private static final long LEAVE_MILLIS = 1000;

  /** How long an activity may take to come to the front after a step. */
  private static final long ARRIVE_MILLIS = 3000;

  /** How long a view may be missing from the right screen when nothing seems to be loading. */
  private static final long PATIENCE_MILLIS = 8000;

  private static final long LOADING_MILLIS = 60_000;
  private static final long RETRY_MILLIS = 400;
  private static final long EXPIRY_MILLIS = 5 * 60 * 1000;

  private static LinkRunner running;

  private final Application application;
  private final JSONArray steps;
  private final Watcher watcher;
  private final Prompts prompts;

  /** Null for steps that are followed from the screen in front. */
  private final Entrance entrance;

  private final Workers workers = new Workers();
  private final Curtain curtain = new Curtain();
  private final WebProbe web = new WebProbe();
  private final Pace pace = new Pace(this);
  private final long startedAt = SystemClock.elapsedRealtime();
  private int index;
  private Attempt attempt;
  private boolean stopped;
  private long actedAt;

  /** Whether this step has scrolled its screen, which in Compose takes marks out of sight. */
  private boolean scrolled;

  /** The pager that the step before has turned, or null. */
  private Node turned;

  /** The last tap, while the app may have dropped it; or null. */
  private HastyTap tap;

  /** Bounds the taps on a tab that does not get selected, as when it asks for a login instead. */
  private int tabsLeft = 3;

  /** Bounds the closing of a page that the app brings up again and again. */
  private int closesLeft = 3;

  /** When the step's view was first found missing, or 0. */
  private long missingSince;

  /** When the screen that lacks it last seemed to be loading. */
  private long loadingAt;

  /** When the present search for it began. */
  private long soughtAt;

  private LinkRunner(Activity activity, JSONArray steps, boolean enters) {
    application = activity.getApplication();
    this.steps = steps;
    watcher = new Watcher(this, pace, application);
    prompts = new Prompts(application, enters);
    entrance = enters ? new Entrance(watcher) : null;
  }

  /** Brings the app to its home screen and runs the steps, in place of any earlier link. */
  public static void open(Activity proxy, JSONArray steps) {
    LinkRunner runner = new LinkRunner(proxy, steps, true);
    if (running != null && running.index == 0 && !running.isDone()) {
      // The gate that the earlier link waits at stays this one's.
      runner.watcher.opened.addAll(running.watcher.opened);
      runner.entrance.overWork = running.entrance.overWork;
      running.watcher.opened.clear();
    }
    cancel();
    running = runner;
    try {
      Tasks.bringForward(proxy);
    } catch (NameNotFoundException | RuntimeException e) {
      runner.fail(e);
    }
  }

  /** Runs the steps on an app that is already launched, with {@code current} in front. */
  public static LinkRunner follow(Activity current, JSONArray steps) {
    LinkRunner runner = new LinkRunner(current, steps, false);
    runner.workers.ignoreBusy();
    runner.watcher.onActivityResumed(current);
    return runner;
  }

  /** Drops the link that was opened, if it is still running or waiting. */
  static void cancel() {
    if (running != null) {
      running.stop();
    }
  }

  /** Called a few frames before each look, so that what a thread posts as it ends runs first. */
  void prepare(long now) {
    if (!scrolled && !isDone()) {
      workers.sample(now);
    }
  }

  /** Called when the screen has settled. */
  void onSettled(long now) {
    try {
      Activity front = watcher.front(isDone() ? "" : screen(index).optString("activity"));
      if (now - startedAt > EXPIRY_MILLIS) {
        stop();
      } else if (front != null) {
        look(front, now);
      } else if (isDone() && now - actedAt > ARRIVE_MILLIS) {
        stop();
      } else if (isDone()) {
        pace.wake(RETRY_MILLIS);
      }
    } catch (Throwable e) {
      // Not even a listener of the app's own may crash it on a link's account.
      fail(e);
    }
  }

  void onResumed(Activity activity) {
    try {
      watcher.watch(activity.getWindow().getDecorView());
      if (entrance != null && entrance.isUsers(activity)
          || !isDone()
              && screen(index).optString("activity").equals(activity.getClass().getName())) {
        curtain.draw(activity, activity.getWindow().getDecorView());
      }
    } catch (JSONException | RuntimeException e) {
      fail(e);
    }
  }

  /** Drops the steps that are left. */
  public void stop() {
    if (!stopped) {
      stopped = true;
      running = running == this ? null : running;
      pace.stop();
      watcher.close();
      curtain.lift();
      if (entrance != null) {
        Visits.add(watcher.opened, entrance.overWork);
        Flutter.release();
      }
    }
  }

  private boolean isDone() {
    return index == steps.length();
  }

  private void look(Activity front, long now) throws JSONException, Miss, NameNotFoundException {
    boolean hasFocus = Layer.hasFocus(front);
    prompts.observe(front, hasFocus, now);
    if (prompts.wasRefused(front)) {
      for (Activity activity : new ArrayList<>(watcher.opened)) {
        activity.finish();
      }
      stop();
      return;
    }
    boolean isUsers = entrance != null && entrance.isUsers(front);
    if (isDone() && tap == null && !isUsers) {
      end(hasFocus, now);
      return;
    }
    Layer layer = new Layer(front, Layer.windows(), new Names(front));
    watcher.watch(layer.window);
    if (!isDone() && !web.completes(layer, steps.getJSONObject(index), now)) {
      pace.wake();
      return;
    }
    if (hasFocus && isResumedPage(layer)) {
      close(layer, now);
      return;
    }
    if (isUsers) {
      enter(layer, hasFocus, now);
      return;
    }
    if (tap != null && !tap.hadEffect(layer)) {
      if (now - actedAt < HastyTap.GUARD_MILLIS) {
        pace.wake();
        return;
      }
      goTo(tap.step);
    } else if (turned != null && isAnotherPager(layer)) {
      goTo(index - 1);
    }
    tap = null;
    if (isDone()) {
      pace.wake(RETRY_MILLIS);
    } else {
      step(layer, hasFocus, now);
    }
  }

  /** Whether the launch has gone on to the page that was read last, with its home beneath. */
  private boolean isResumedPage(Layer layer) throws JSONException {
    return index == 0
        && !isDone()
        && closesLeft > 0
        && (entrance == null || entrance.hasLedTo(layer.activity))
        && Screens.isResumedOver(screen(0), layer)
        && !layer.activity.isTaskRoot()
        && !Visits.showsText(layer.activity);
  }

  private void close(Layer layer, long now) {
    curtain.draw(layer.activity, layer.window);
    if (!workers.areBusy() && !prompts.delay(now)) {
      closesLeft--;
      if (entrance != null) {
        entrance.onClosing(layer.activity);
      }
      layer.activity.finish();
    }
    pace.wake();
  }

  /** Handles a screen that was open before the link. */
  private void enter(Layer layer, boolean hasFocus, long now)
      throws JSONException, Miss, NameNotFoundException {
    if (entrance.isUnderWay()) {
      if (entrance.isOverdue()) {
        throw new Miss("the launcher did not start");
      }
      pace.wake(RETRY_MILLIS);
    } else if (index > 0) {
      if (now - actedAt < ARRIVE_MILLIS && entrance.retry(layer.activity)) {
        goTo(0);
      } else {
        stop();
      }
    } else if (!hasFocus || Screens.hasPassword(layer)) {
      curtain.lift();
    } else if (workers.areBusy() || prompts.delay(now)) {
      pace.wake();
    } else if (!entrance.leave(layer, steps.optJSONObject(0))) {
      stop();
    } else if (entrance.isUnderWay()) {
      prompts.expect();
      pace.wake();
    } else {
      step(layer, true, now);
    }
  }

  private void end(boolean hasFocus, long now) {
    curtain.lift();
    if (entrance != null) {
      entrance.close();
    }
    if (!prompts.mayCome(now - actedAt)) {
      stop();
    } else if (hasFocus) {
      pace.wake(RETRY_MILLIS);
    }
  }

  private void step(Layer layer, boolean hasFocus, long now) throws JSONException, Miss {
    if (attempt == null) {
      attempt = new Attempt(steps.getJSONObject(index), entrance != null && entrance.overWork);
      soughtAt = now;
    }
    JSONObject on = screen(index);
    if (Screens.sameWindow(on, layer) && !layer.lacksWebPage) {
      boolean matches = scrolled || Screens.matches(on, layer, attempt.pager(layer));
      // An app may open on the tab that was used last, which is no gate, and may look alike.
      Node tab = tabsLeft == 0 || matches && index > 0 ? null : Screens.tabToSelect(on, layer);
      if (tab != null || matches) {
        boolean drew = missingSince == 0 && curtain.draw(layer.activity, layer.window);
        // Before Android 10, a dialog of the app's own has the focus unseen.
        if (!hasFocus && !layer.nodes.isEmpty()) {
          return;
        } else if (workers.areBusy() || prompts.delay(now) || drew && isHasty(now)) {
          pace.wake();
        } else if (tab != null) {
          tabsLeft--;
          Gestures.tap(tab);
          actedAt = now;
          pace.wake();
        } else {
          act(layer, now);
        }
        return;
      }
    }
    missingSince = 0;
    workers.reset();
    boolean leaving = index > 0 && now - actedAt < LEAVE_MILLIS;
    if (!leaving || !Screens.matches(screen(index - 1), layer)) {
      curtain.lift();
    }
    if (leaving) {
      pace.wake();
    } else if (Flutter.isIn(layer) || layer.lacksWebPage) {
      pace.wake(RETRY_MILLIS); // It draws on a surface of its own, which the watcher cannot see.
    }
  }

  /** An introduction can have a pager like the app's own, which shows once the user has passed. */
  private boolean isAnotherPager(Layer layer) throws JSONException {
    Node pager = new Attempt(steps.getJSONObject(index - 1)).pager(layer);
    return pager != null
        && Screens.sameWindow(screen(index - 1), layer)
        && (pager.view != turned.view || pager.virtualId != turned.virtualId);
  }

  private boolean isHasty(long now) {
    return attempt.isTap() && actedAt != 0 && now - actedAt < HastyTap.GUARD_MILLIS;
  }

  private void act(Layer layer, long now) throws JSONException, Miss {
    boolean doubtful = isHasty(now) && !attempt.isSelected(layer);
    HastyTap hasty = doubtful ? new HastyTap(index, layer, watcher) : null;
    int next = index + 1;
    try {
      // Going straight to the item also works on a wider screen, where there may be no overflow.
      if (next < steps.length()
          && attempt.opensOverflow(layer.names)
          && new Attempt(steps.getJSONObject(next)).pickFromBar(layer)) {
        next++;
      } else if (!attempt.advance(layer)) {
        scrolled = true;
        if (missingSince != 0) {
          noteLoading(layer, now);
        }
        pace.wake();
        return;
      }
    } catch (Miss miss) {
      missingSince = missingSince == 0 ? now : missingSince;
      if (!attempt.onlyReveals() || now - missingSince < RETRY_MILLIS) {
        awaitView(miss, layer, now);
        return;
      }
    }
    Node pager = attempt.pager(layer);
    goTo(next);
    turned = pager;
    tap = hasty;
    actedAt = now;
    prompts.pass(layer.activity);
    // After the last step, the curtain stays until its page has had time to cover this one.
    pace.wake(isDone() && tap == null ? RETRY_MILLIS : Pace.QUIET_MILLIS);
  }

  private void noteLoading(Layer layer, long now) {
    if (attempt.seemsToLoad(layer) || !Workers.busy().isEmpty()) {
      loadingAt = now;
    }
  }

  private void awaitView(Miss miss, Layer layer, long now) throws JSONException, Miss {
    noteLoading(layer, now);
    // A row may have come in behind a search that began while the screen was loading.
    if (now - Math.max(missingSince, loadingAt) > PATIENCE_MILLIS && soughtAt > loadingAt
        || now - missingSince > LOADING_MILLIS
        || steps.getJSONObject(index).has("intent")) {
      throw miss;
    }
    attempt = null;
    pace.wake(RETRY_MILLIS);
    curtain.lift();
  }

  private void goTo(int step) {
    index = step;
    attempt = null;
    turned = null;
    tap = null;
    scrolled = false;
    missingSince = 0;
    workers.reset();
  }

  private JSONObject screen(int step) throws JSONException {
    return steps.getJSONObject(step).getJSONObject("on");
  }

  private void fail(Throwable cause) {
    stop();
    Log.w("DroidLink", "Step " + (index + 1) + " of the link failed", cause);
    Activity front = watcher.front("");
    if (front != null) {
      String why = cause instanceof Miss ? cause.getMessage() : cause.toString();
      front.getWindow().getDecorView().setTag(GAVE_UP, "step " + (index + 1) + ": " + why);
    }
    String message = cause instanceof Miss ? ((Miss) cause).forUser : Miss.FAILED;
    Toast.makeText(application, message, Toast.LENGTH_LONG).show();
  }
}
