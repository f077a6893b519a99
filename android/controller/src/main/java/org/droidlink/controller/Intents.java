package org.droidlink.controller;

import android.app.Activity;
import android.content.ComponentName;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.pm.ApplicationInfo;
import android.net.Uri;
import java.util.Arrays;
import java.util.Objects;
import org.json.JSONArray;
import org.json.JSONObject;

/** Starts recorded intents, and only ever the app's own activities. */
final class Intents {
  /** Sets an intent apart from the one that began a task, since extras do not. */
  private static final String AGAIN = "org.droidlink.category.AGAIN";

  private Intents() {}

  /**
   * Recorded flags are never replayed: they could grant access to URIs, or clear the activities
   * that Back should lead to.
   */
  @SuppressWarnings("deprecation")
  static void start(Activity from, JSONObject json, boolean overWork) throws Miss {
    String name = json.optString("component");
    try {
      ComponentName component = new ComponentName(from.getPackageName(), name);
      ActivityInfo target = from.getPackageManager().getActivityInfo(component, 0);
      requireCode(from, target);
      Intent intent = new Intent(json.optString("action", null)).setComponent(component);
      Uri data = json.has("data") ? Uri.parse(json.getString("data")) : null;
      intent.setDataAndType(data, json.optString("mime_type", null));
      JSONArray categories = json.optJSONArray("categories");
      for (int i = 0; categories != null && i < categories.length(); i++) {
        intent.addCategory(categories.getString(i));
      }
      if (json.has("extras")) {
        intent.putExtras(new Values(from.getClassLoader()).bundle(json.getJSONObject("extras")));
      }
      startAnew(from, target, intent.addFlags(Intent.FLAG_ACTIVITY_NO_ANIMATION), overWork);
    } catch (Miss miss) {
      throw miss;
    } catch (Exception | LinkageError e) {
      throw new Miss("cannot start " + name + ": " + e);
    }
  }

  /** A bundle's base declares the activities of modules that may not be installed. */
  private static void requireCode(Activity from, ActivityInfo target) throws Miss {
    String name = target.targetActivity != null ? target.targetActivity : target.name;
    try {
      Class.forName(name, false, from.getClassLoader());
    } catch (ClassNotFoundException e) {
      if (!hasOwnLoader(from, target)) {
        throw new Miss(
            name + " is in a module that is not installed",
            "This page is in a part of the app that is not installed yet.");
      }
    }
  }

  /** From Android 8 on, an installed module can have a class loader of its own. */
  private static boolean hasOwnLoader(Activity from, ActivityInfo target) {
    try {
      Object split = ActivityInfo.class.getField("splitName").get(target);
      Object installed =
          ApplicationInfo.class.getField("splitNames").get(from.getApplicationInfo());
      return installed != null && Arrays.asList((String[]) installed).contains(split);
    } catch (ReflectiveOperationException e) {
      return false;
    }
  }

  /** An instance that is reused keeps its old page, unless it happens to handle new intents. */
  private static void startAnew(
      Activity from, ActivityInfo target, Intent intent, boolean overWork) {
    boolean single = Tasks.isSingle(target);
    boolean inFront =
        target.launchMode != ActivityInfo.LAUNCH_MULTIPLE && Tasks.isInstance(from, target);
    // What a singleInstance activity starts goes to another task, whose top may be the target.
    boolean leavesTask = Tasks.launchMode(from) == ActivityInfo.LAUNCH_SINGLE_INSTANCE;
    boolean onTop = target.launchMode == ActivityInfo.LAUNCH_SINGLE_TOP && (inFront || leavesTask);
    if (overWork && (single || onTop)) {
      Tasks.relay(from, intent, single || leavesTask);
      return;
    }
    boolean ownTask =
        target.launchMode == ActivityInfo.LAUNCH_SINGLE_INSTANCE
            || single
                && !Objects.equals(from.getApplicationInfo().taskAffinity, target.taskAffinity);
    if (inFront ? from.isTaskRoot() : ownTask) {
      intent.addFlags(Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_CLEAR_TASK);
    } else if (inFront) {
      from.finish();
    } else if (leavesTask && Tasks.isRoot(from, intent)) {
      intent.addCategory(AGAIN);
    }
    from.startActivity(intent);
  }
}
