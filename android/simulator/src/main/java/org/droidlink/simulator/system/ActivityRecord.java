package org.droidlink.simulator.system;

import android.app.ResultInfo;
import android.content.ComponentName;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import com.android.internal.content.ReferrerIntent;
import java.util.ArrayList;
import java.util.List;

/** The system's record of one activity instance. It is also the token by which the app names it. */
final class ActivityRecord extends Token {
  /** The state that the app was last told to bring the activity to. */
  enum State {
    NEW,
    RESUMED,
    PAUSED,
    STOPPED
  }

  /** Who gets an activity's result. */
  record ResultTarget(ActivityRecord activity, String who, int requestCode) {
    void deliver(int code, Intent data) {
      if (!activity.finishing) {
        activity.results.add(new ResultInfo(who, requestCode, code, data));
      }
    }
  }

  final ActivityInfo info;
  final Intent intent;

  /** The package that started it. */
  final String referrer;

  final List<ResultInfo> results = new ArrayList<>();
  final List<ReferrerIntent> newIntents = new ArrayList<>();
  Task task;
  ResultTarget resultTarget;

  /** The activity in the other pane of a large display, which stays resumed; or null. */
  ActivityRecord beside;

  State state = State.NEW;
  boolean finishing;
  int orientation;

  ActivityRecord(ActivityInfo info, Intent intent, String referrer, ResultTarget resultTarget) {
    this.info = info;
    this.intent = intent;
    this.referrer = referrer;
    this.resultTarget = resultTarget;
    this.orientation = info.screenOrientation;
  }

  /** The activity's class, with an alias resolved. */
  static String classOf(ActivityInfo info) {
    return info.targetActivity == null ? info.name : info.targetActivity;
  }

  String className() {
    return classOf(info);
  }

  ComponentName component() {
    return info.getComponentName();
  }

  boolean leavesNoHistory() {
    return (info.flags & ActivityInfo.FLAG_NO_HISTORY) != 0
        || (intent.getFlags() & Intent.FLAG_ACTIVITY_NO_HISTORY) != 0;
  }
}
