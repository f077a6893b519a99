package org.droidlink.simulator.system;

import android.app.Activity;
import android.app.IActivityClientController;
import android.app.IRequestFinishCallback;
import android.content.ComponentName;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.res.Configuration;
import android.os.IBinder;
import com.android.internal.content.ReferrerIntent;
import java.util.List;
import java.util.Objects;

/** Answers what an activity asks about itself, and finishes it. */
final class ActivityClientService extends IActivityClientController.Default {
  private final SystemServer system;
  private final ActivityStack stack;

  ActivityClientService(SystemServer system, ActivityStack stack) {
    this.system = system;
    this.stack = stack;
  }

  @Override
  public boolean finishActivity(IBinder token, int resultCode, Intent data, int finishTask) {
    Intent result = Parcels.copy(data);
    ActivityRecord activity = (ActivityRecord) token;
    return change(
        () -> {
          boolean wasRoot = activity.task.activities.indexOf(activity) == 0;
          stack.finish(activity, resultCode, result);
          if (wasRoot && finishTask == Activity.FINISH_TASK_WITH_ROOT_ACTIVITY) {
            stack.finishAll(List.copyOf(activity.task.activities));
          }
        });
  }

  @Override
  public boolean finishActivityAffinity(IBinder token) {
    ActivityRecord activity = (ActivityRecord) token;
    return change(
        () -> {
          List<ActivityRecord> below = List.copyOf(activity.task.activities);
          for (int i = below.indexOf(activity); i >= 0; i--) {
            if (!Objects.equals(below.get(i).info.taskAffinity, activity.info.taskAffinity)) {
              break;
            }
            stack.finish(below.get(i), Activity.RESULT_CANCELED, null);
          }
        });
  }

  @Override
  public void finishSubActivity(IBinder token, String who, int requestCode) {
    ActivityRecord.ResultTarget target =
        new ActivityRecord.ResultTarget((ActivityRecord) token, who, requestCode);
    change(
        () ->
            stack.finishAll(
                stack.all().stream().filter(it -> target.equals(it.resultTarget)).toList()));
  }

  @Override
  public boolean moveActivityTaskToBack(IBinder token, boolean evenIfNotRoot) {
    ActivityRecord activity = (ActivityRecord) token;
    return !activity.finishing
        && getTaskForActivity(token, !evenIfNotRoot) >= 0
        && change(() -> stack.moveToBack(activity.task));
  }

  @Override
  public void onBackPressed(IBinder token, IRequestFinishCallback callback) {
    Parcels.send(callback::requestFinish);
  }

  @Override
  public boolean shouldUpRecreateTask(IBinder token, String affinity) {
    return !Objects.equals(((ActivityRecord) token).task.founder.info.taskAffinity, affinity);
  }

  @Override
  public boolean navigateUpTo(IBinder token, Intent up, String type, int resultCode, Intent data) {
    ActivityRecord activity = (ActivityRecord) token;
    synchronized (stack) {
      ActivityRecord parent = activity.task.find(up.getComponent().getClassName());
      boolean found = parent != null && parent != activity;
      if (found) {
        system.starter.record(up, parent.info);
        stack.finishAll(activity.task.above(parent));
        if (parent.info.launchMode == ActivityInfo.LAUNCH_MULTIPLE
            && (up.getFlags() & Intent.FLAG_ACTIVITY_CLEAR_TOP) == 0) {
          stack.start(
              parent,
              new ActivityRecord(parent.info, Parcels.copy(up), parent.info.packageName, null));
          stack.finish(parent, resultCode, data);
        } else {
          parent.newIntents.add(new ReferrerIntent(Parcels.copy(up), parent.info.packageName));
        }
      } else {
        stack.finish(activity, resultCode, data);
      }
      system.lifecycle.update();
      return found;
    }
  }

  @Override
  public int getTaskForActivity(IBinder token, boolean onlyRoot) {
    ActivityRecord activity = (ActivityRecord) token;
    synchronized (stack) {
      return onlyRoot && activity.task.activities.indexOf(activity) != 0 ? -1 : activity.task.id;
    }
  }

  @Override
  public boolean isTopOfTask(IBinder token) {
    synchronized (stack) {
      return ((ActivityRecord) token).task.top() == token;
    }
  }

  @Override
  public boolean willActivityBeVisible(IBinder token) {
    return isTopOfTask(token);
  }

  @Override
  public Configuration getTaskConfiguration(IBinder token) {
    return system.display.configuration();
  }

  @Override
  public ComponentName getCallingActivity(IBinder token) {
    ActivityRecord.ResultTarget target = ((ActivityRecord) token).resultTarget;
    return target == null ? null : target.activity().component();
  }

  @Override
  public String getCallingPackage(IBinder token) {
    ComponentName caller = getCallingActivity(token);
    return caller == null ? null : caller.getPackageName();
  }

  @Override
  public String getLaunchedFromPackage(IBinder token) {
    return ((ActivityRecord) token).referrer;
  }

  /** Remembered, but the display does not turn. */
  @Override
  public void setRequestedOrientation(IBinder token, int orientation) {
    ((ActivityRecord) token).orientation = orientation;
  }

  @Override
  public int getRequestedOrientation(IBinder token) {
    return ((ActivityRecord) token).orientation;
  }

  private boolean change(Runnable change) {
    synchronized (stack) {
      change.run();
      system.lifecycle.update();
    }
    return true;
  }
}
