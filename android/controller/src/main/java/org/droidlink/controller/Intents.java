package org.droidlink.controller;

import android.app.Activity;
import android.content.ComponentName;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.net.Uri;
import java.util.Objects;
import org.json.JSONArray;
import org.json.JSONObject;

/** Starts recorded intents, and only ever the app's own activities. */
final class Intents {
  private Intents() {}

  /**
   * Recorded flags are never replayed: they could grant access to URIs, or clear the activities
   * that Back should lead to.
   */
  @SuppressWarnings("deprecation")
  static void start(Activity from, JSONObject json) throws Miss {
    String name = json.optString("component");
    try {
      ComponentName component = new ComponentName(from.getPackageName(), name);
      ActivityInfo target = from.getPackageManager().getActivityInfo(component, 0);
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
      if (target.launchMode != ActivityInfo.LAUNCH_MULTIPLE) {
        replaceOpenInstance(from, target, intent);
      }
      from.startActivity(intent.addFlags(Intent.FLAG_ACTIVITY_NO_ANIMATION));
    } catch (Exception | LinkageError e) {
      throw new Miss("cannot start " + name + ": " + e);
    }
  }

  /** An instance that is reused keeps its old page, unless it happens to handle new intents. */
  private static void replaceOpenInstance(Activity from, ActivityInfo target, Intent intent) {
    String activity = target.targetActivity != null ? target.targetActivity : target.name;
    boolean inFront = activity.equals(from.getClass().getName());
    boolean ownTask =
        target.launchMode == ActivityInfo.LAUNCH_SINGLE_INSTANCE
            || target.launchMode != ActivityInfo.LAUNCH_SINGLE_TOP
                && !Objects.equals(from.getApplicationInfo().taskAffinity, target.taskAffinity);
    if (inFront ? from.isTaskRoot() : ownTask) {
      intent.addFlags(Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_CLEAR_TASK);
    } else if (inFront) {
      from.finish();
    }
  }
}
