package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.json;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.droidlink.simulator.boot.Launcher;
import org.json.JSONObject;

/**
 * The phone's browser. It starts with the first WebView and outlives the app's processes. Cookies
 * and storage are those of a profile in memory, which lasts as long as the installation.
 */
public final class Chromium {
  /** A stored item as the last look at storage found it, and as it is now. */
  private record Change(String before, String after) {}

  private static final Set<Tab> TABS = ConcurrentHashMap.newKeySet();
  private static final List<String> TARGETS = new CopyOnWriteArrayList<>();
  private static final Map<String, Change> CHANGES = new ConcurrentHashMap<>();

  private static boolean wasAsked;
  private static volatile DevTools tools;
  private static volatile String profile;

  private Chromium() {}

  /** Whether a page is at work, so that the app's clock must stand still. Any thread. */
  public static boolean isBusy() {
    return DevTools.isAwaited() || !TABS.isEmpty() && TABS.stream().anyMatch(Tab::isBusy);
  }

  /** Closes the pages of a process that has ended. */
  public static void closePages() {
    TABS.clear();
    if (tools != null) {
      tools.forget();
      TARGETS.forEach(Chromium::closeTarget);
    }
  }

  /** Deletes cookies and storage. */
  public static void wipe() {
    if (profile != null) {
      tell("Target.disposeBrowserContext", json("browserContextId", profile));
    }
    profile = null;
    CHANGES.clear();
  }

  /** Whether a page has changed its lasting storage since the last call. */
  public static boolean takeStored() {
    boolean changed =
        CHANGES.values().stream().anyMatch(it -> !Objects.equals(it.before(), it.after()));
    CHANGES.clear();
    return changed;
  }

  /** Starts the browser if need be, and says whether there is one. */
  static synchronized boolean start() {
    if (!wasAsked) {
      wasAsked = true;
      tools = DevTools.connect(Launcher.path("droidlink.browser"));
    }
    return tools != null;
  }

  /** Null until it has started. */
  static DevTools tools() {
    return tools;
  }

  /** The id of the installation's profile. */
  static synchronized String profile() {
    if (profile == null) {
      profile =
          tools.call(null, "Target.createBrowserContext", json()).optString("browserContextId");
      tell("Browser.setDownloadBehavior", json("behavior", "deny", "browserContextId", profile));
    }
    return profile;
  }

  /** Opens a blank page, and returns its id. */
  static String createTarget() {
    JSONObject blank = json("url", "about:blank", "browserContextId", profile());
    String target = tools.call(null, "Target.createTarget", blank).optString("targetId");
    TARGETS.add(target);
    return target;
  }

  static void closeTarget(String target) {
    TARGETS.remove(target);
    tell("Target.closeTarget", json("targetId", target));
  }

  static Set<Tab> tabs() {
    return TABS;
  }

  /** Notes a write. One that a later write undoes, as a test for storage does, does not count. */
  static void noteStored(String item, String before, String after) {
    CHANGES.merge(item, new Change(before, after), (old, next) -> new Change(old.before(), after));
  }

  private static void tell(String method, JSONObject parameters) {
    tools.send(null, method, parameters, unused -> {});
  }
}
