package org.droidlink.controller;

import android.app.Activity;
import android.app.ActivityManager;
import android.content.ComponentName;
import android.content.Context;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.pm.PackageManager;
import android.net.Uri;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** Finds the app's tasks, and starts new instances where Android would reuse an open one. */
@SuppressWarnings("deprecation")
final class Tasks {
  /** By name, since the agent's copy of this code must not bring the class along and hide it. */
  private static final String PROXY = "org.droidlink.controller.ProxyActivity";

  /** As a document's data, it keeps later links out of a task that the proxy has begun. */
  private static final Uri RELAY = Uri.parse("droidlink:relay");

  /** What the proxy is to start next. It never travels in an intent, which anyone could forge. */
  private static Intent relayed;

  private Tasks() {}

  /** The home screen's intent. With a package, older Androids would stack a second launcher. */
  static Intent iconIntent(Context app) {
    return app.getPackageManager()
        .getLaunchIntentForPackage(app.getPackageName())
        .setPackage(null)
        .addFlags(Intent.FLAG_ACTIVITY_RESET_TASK_IF_NEEDED);
  }

  /** Shows the app as the user left it, or launches it. The icon would clear a singleTask's top. */
  static void bringForward(Activity proxy) throws PackageManager.NameNotFoundException {
    Intent icon = iconIntent(proxy);
    String affinity = info(proxy, icon.getComponent().getClassName()).taskAffinity;
    for (Map.Entry<ActivityManager.AppTask, ActivityManager.RecentTaskInfo> task :
        running(proxy).entrySet()) {
      ComponentName root = task.getValue().baseIntent.getComponent();
      try {
        if (root != null
            && !root.equals(proxy.getComponentName())
            && Objects.equals(info(proxy, root.getClassName()).taskAffinity, affinity)) {
          task.getKey().moveToFront();
          return;
        }
      } catch (PackageManager.NameNotFoundException | IllegalArgumentException gone) {
        // The app has disabled that activity, or the task has just ended.
      }
    }
    proxy.startActivity(icon);
  }

  /** Whether {@code intent} began a task, which Android would then only bring to the front. */
  static boolean isRoot(Context app, Intent intent) {
    for (ActivityManager.RecentTaskInfo task : running(app).values()) {
      if (intent.filterEquals(task.baseIntent)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Starts a new instance from the proxy. A singleTop activity gets one because it is then not on
   * top. A singleTask one gets one {@code apart}, in a new task, because its result is asked for.
   */
  static void relay(Activity from, Intent intent, boolean apart) {
    relayed = intent;
    int ownTask =
        Intent.FLAG_ACTIVITY_NEW_TASK
            | Intent.FLAG_ACTIVITY_NEW_DOCUMENT
            | Intent.FLAG_ACTIVITY_MULTIPLE_TASK;
    from.startActivity(
        new Intent(null, RELAY)
            .setClassName(from, PROXY)
            .addFlags(Intent.FLAG_ACTIVITY_NO_ANIMATION | (apart ? ownTask : 0)));
  }

  static boolean isProxy(Activity activity) {
    return activity.getClass().getName().equals(PROXY);
  }

  /** The proxy's part of {@link #relay}; false if it was started for something else. */
  static boolean passOn(Activity proxy) {
    Intent intent = relayed;
    if (intent == null || !RELAY.equals(proxy.getIntent().getData())) {
      return false;
    }
    relayed = null;
    boolean apart = proxy.isTaskRoot();
    for (Map.Entry<ActivityManager.AppTask, ActivityManager.RecentTaskInfo> task :
        running(proxy).entrySet()) {
      if (apart && task.getValue().id == proxy.getTaskId()) {
        task.getKey().setExcludeFromRecents(false);
      }
    }
    proxy.startActivityForResult(intent, apart ? 0 : -1);
    return true;
  }

  static ActivityInfo info(Context app, String activity)
      throws PackageManager.NameNotFoundException {
    return app.getPackageManager().getActivityInfo(new ComponentName(app, activity), 0);
  }

  static int launchMode(Activity activity) {
    try {
      return info(activity, activity.getComponentName().getClassName()).launchMode;
    } catch (PackageManager.NameNotFoundException disabledSince) {
      return ActivityInfo.LAUNCH_MULTIPLE;
    }
  }

  /** Whether Android keeps one instance of it, and closes what lies above that to reuse it. */
  static boolean isSingle(ActivityInfo activity) {
    return activity.launchMode >= ActivityInfo.LAUNCH_SINGLE_TASK;
  }

  static boolean isInstance(Activity activity, ActivityInfo of) {
    String name = of.targetActivity != null ? of.targetActivity : of.name;
    return name.equals(activity.getClass().getName());
  }

  /** The tasks that hold activities, the latest first. */
  private static Map<ActivityManager.AppTask, ActivityManager.RecentTaskInfo> running(Context app) {
    Map<ActivityManager.AppTask, ActivityManager.RecentTaskInfo> tasks = new LinkedHashMap<>();
    ActivityManager manager = (ActivityManager) app.getSystemService(Context.ACTIVITY_SERVICE);
    for (ActivityManager.AppTask task : manager.getAppTasks()) {
      try {
        ActivityManager.RecentTaskInfo info = task.getTaskInfo();
        if (info != null && info.id != -1) {
          tasks.put(task, info);
        }
      } catch (IllegalArgumentException gone) {
        // It has just ended.
      }
    }
    return tasks;
  }
}
