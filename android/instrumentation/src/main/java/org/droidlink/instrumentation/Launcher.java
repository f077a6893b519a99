package org.droidlink.instrumentation;

import android.app.Activity;
import android.app.ActivityManager;
import android.content.Context;
import android.content.Intent;
import android.content.pm.PackageManager;
import android.content.pm.ResolveInfo;
import android.net.Uri;
import android.os.SystemClock;
import android.view.KeyEvent;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.droidlink.agent.Host;

/** Starts the app from outside, with {@code am start}, as a home screen or a browser would. */
final class Launcher {
  private static final String PROXY = "org.droidlink.controller.ProxyActivity";
  private static final String[] CATEGORIES = {
    Intent.CATEGORY_LAUNCHER, Intent.CATEGORY_LEANBACK_LAUNCHER, Intent.CATEGORY_INFO
  };
  private static final long ARRIVAL_MILLIS = 20_000;
  private static final long LEAVE_MILLIS = 3000;
  private static final long POLL_MILLIS = 50;

  private final Context app;
  private final Activities activities;
  private final MainThread main;
  private final Console console;

  Launcher(Context app, Activities activities, MainThread main, Console console) {
    this.app = app;
    this.activities = activities;
    this.main = main;
    this.console = console;
  }

  /** Finishes every activity, those too that Android has destroyed and would bring back. */
  void finishAll() {
    main.get(
        () -> {
          activities.alive().forEach(Activity::finish);
          return null;
        });
    for (ActivityManager.AppTask task : app.getSystemService(ActivityManager.class).getAppTasks()) {
      try {
        task.finishAndRemoveTask();
      } catch (IllegalArgumentException goneMeanwhile) {
        // It ended with its last activity.
      }
    }
    await(LEAVE_MILLIS, () -> activities.alive().isEmpty());
  }

  void goHome() {
    console.press(KeyEvent.KEYCODE_HOME);
    await(LEAVE_MILLIS, () -> activities.front() == null);
  }

  /** Taps the app's icon. */
  void launch() {
    for (String category : CATEGORIES) {
      List<String> found = exported(new Intent(Intent.ACTION_MAIN).addCategory(category), 0);
      if (!found.isEmpty()) {
        int flags = Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_RESET_TASK_IF_NEEDED;
        String intent = "-a " + Intent.ACTION_MAIN + " -c " + category + " -f " + flags;
        start(intent + component(found.get(0)), activities.front() == null);
        return;
      }
    }
    throw new Host.Unavailable("finds no launcher activity in the app. Give an app that has one");
  }

  /** Sends a browser's intent, if the app takes it. Naming the package stands in for App Links. */
  void open(String url) {
    StringBuilder word = new StringBuilder();
    for (char c : url.toCharArray()) {
      word.append(c <= ' ' ? Uri.encode(String.valueOf(c)) : c);
    }
    Intent view =
        new Intent(Intent.ACTION_VIEW, Uri.parse(word.toString()))
            .addCategory(Intent.CATEGORY_BROWSABLE);
    List<String> found = exported(view, PackageManager.MATCH_DEFAULT_ONLY);
    if (found.isEmpty()) {
      return;
    }
    // Of several, Android gives a verified link to the one declared last, which the proxy is.
    String receiver =
        found.size() == 1
            ? " -p " + app.getPackageName()
            : component(found.contains(PROXY) ? PROXY : found.get(found.size() - 1));
    String intent = "-a " + Intent.ACTION_VIEW + " -c " + Intent.CATEGORY_BROWSABLE + " -d " + word;
    start(intent + receiver, true);
  }

  private void start(String intent, boolean bringsActivity) {
    if (bringsActivity) {
      activities.expect(ARRIVAL_MILLIS);
    }
    console.run("am start " + intent);
    await(ARRIVAL_MILLIS, () -> activities.current() != null);
    if (activities.current() == null) {
      String stranger = console.strangerInFront();
      throw new Host.Unavailable(
          "did not start the app's activity"
              + (stranger == null ? "" : ", and shows " + stranger)
              + ". Answer whatever is on its screen");
    }
  }

  private List<String> exported(Intent intent, int flags) {
    List<ResolveInfo> matches =
        app.getPackageManager()
            .queryIntentActivities(intent.setPackage(app.getPackageName()), flags);
    return matches.stream()
        .filter(match -> match.activityInfo.exported)
        .map(match -> match.activityInfo.name)
        .collect(Collectors.toList());
  }

  private String component(String name) {
    return " -n " + app.getPackageName() + "/" + name;
  }

  /** Asks on the main thread, so that a hang there is not taken for the device's fault. */
  private void await(long millis, BooleanSupplier done) {
    long end = SystemClock.uptimeMillis() + millis;
    while (!main.get(done::getAsBoolean) && SystemClock.uptimeMillis() < end) {
      SystemClock.sleep(POLL_MILLIS);
    }
  }
}
