package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.at;
import static org.droidlink.simulator.web.DevTools.json;

import android.os.Handler;
import java.util.List;
import java.util.function.Consumer;
import org.droidlink.simulator.kernel.Clock;
import org.json.JSONObject;

/**
 * Runs a page's timers on the app's clock, through {@code document.js}. The page's next timer is a
 * message of the main thread, so settling treats it like any other. Events' thread only.
 */
final class PageClock {
  /** Timers that follow one another are run in ever larger batches, as frames come more slowly. */
  private static final long FIRST_GAP_MILLIS = 8;

  private static final long LONGEST_GAP_MILLIS = 250;

  private final Tab tab;
  private final Handler main;
  private final Consumer<JSONObject> onRest;
  private final Runnable alarm;
  private long gap = FIRST_GAP_MILLIS;
  private boolean isAdvancing;
  private boolean isBehind;

  /** {@code onRest} gets what the page says whenever it has nothing more to do now. */
  PageClock(Tab tab, Handler main, Consumer<JSONObject> onRest) {
    this.tab = tab;
    this.main = main;
    this.onRest = onRest;
    alarm = () -> tab.post(this::ring);
    tab.on(Tab.SUSPENDED, unused -> isAdvancing = false);
    for (String event : List.of("Network.loadingFinished", "Network.loadingFailed")) {
      tab.on(event, unused -> advance());
    }
    for (String event : List.of("Page.frameStoppedLoading", "Page.navigatedWithinDocument")) {
      tab.onFrame(event, unused -> stir());
    }
  }

  /** Tells the page the time, before something happens in it. */
  void tell() {
    tab.send("Runtime.evaluate", json("expression", call("tell")));
  }

  /** Lets the page finish what an action has begun. */
  void stir() {
    gap = FIRST_GAP_MILLIS;
    advance();
  }

  /** Lets the page do all that is due. */
  void advance() {
    isBehind = isAdvancing;
    if (!isAdvancing && tab.isOpen()) {
      isAdvancing = true;
      JSONObject command =
          json("expression", call("advance"), "awaitPromise", true, "returnByValue", true);
      tab.send("Runtime.evaluate", command, result -> rest(at(result, "result", "value")));
    }
  }

  private void ring() {
    gap = Math.min(gap * 3 / 2, LONGEST_GAP_MILLIS);
    advance();
  }

  private void rest(JSONObject page) {
    isAdvancing = false;
    main.removeCallbacks(alarm);
    onRest.accept(page);
    if (isBehind) {
      advance();
    } else if (page.has("next")) {
      long wait = (long) Math.ceil(page.optDouble("next")) - Clock.currentTimeMillis();
      main.postDelayed(alarm, Math.max(wait + 1, gap));
    }
  }

  private static String call(String function) {
    return "window.__droidlink?." + function + "(" + Clock.currentTimeMillis() + ")";
  }
}
