package org.droidlink.simulator.system;

import android.app.Activity;
import android.app.ActivityManager;
import android.app.IActivityClientController;
import android.app.IActivityTaskManager;
import android.app.IAppTask;
import android.app.IApplicationThread;
import android.app.ProfilerInfo;
import android.app.TaskInfo;
import android.content.IIntentSender;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.pm.ConfigurationInfo;
import android.content.pm.PackageManager;
import android.content.pm.ResolveInfo;
import android.os.Bundle;
import android.os.IBinder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.droidlink.agent.Host;
import org.droidlink.simulator.system.ActivityRecord.ResultTarget;

/** Resolves and records the app's activity starts. Those that leave the app are only recorded. */
final class ActivityStarter extends IActivityTaskManager.Default {
  private static final String BROWSER = "com.android.chrome";
  private static final int OPENGL_ES_3 = 0x30000;
  private static final int TWO_PANES_DP = 600;

  private final SystemServer system;
  private final ActivityStack stack;
  private final List<Host.Started> started = new ArrayList<>();

  ActivityStarter(SystemServer system, ActivityStack stack) {
    this.system = system;
    this.stack = stack;
  }

  List<Host.Started> takeStarted() {
    synchronized (stack) {
      List<Host.Started> taken = List.copyOf(started);
      started.clear();
      return taken;
    }
  }

  /** Starts an activity as a launcher or a browser would; false if the app has none for it. */
  boolean startFromOutside(Intent intent) {
    boolean isLink = intent.getData() != null;
    int flags = isLink ? PackageManager.MATCH_DEFAULT_ONLY : 0;
    List<ResolveInfo> matches = system.components.activities(intent, null, flags);
    if (isLink) {
      // Android gives a verified link to the last of an app's activities that take it.
      Collections.reverse(matches);
    }
    for (ResolveInfo match : matches) {
      if (match.activityInfo.exported) {
        Intent explicit = new Intent(intent).setComponent(match.activityInfo.getComponentName());
        String referrer = isLink ? BROWSER : "com.android.launcher";
        synchronized (stack) {
          stack.start(null, new ActivityRecord(match.activityInfo, explicit, referrer, null));
          system.lifecycle.update();
        }
        return true;
      }
    }
    return false;
  }

  /** Returns one of {@link ActivityManager}'s START codes. */
  int start(Intent original, String type, IBinder caller, String who, int requestCode) {
    Intent intent = Parcels.copy(original);
    List<ResolveInfo> matches =
        system.components.activities(intent, type, PackageManager.MATCH_DEFAULT_ONLY);
    ActivityInfo info = matches.isEmpty() ? null : matches.get(0).activityInfo;
    boolean namesOwnClass =
        intent.getComponent() != null
            && system.components.isOurs(intent.getComponent().getPackageName());
    if (info == null && namesOwnClass) {
      return ActivityManager.START_CLASS_NOT_FOUND;
    }
    synchronized (stack) {
      ActivityRecord source = caller instanceof ActivityRecord record ? record : null;
      ResultTarget target = resultTarget(source, intent, who, requestCode);
      if (PackageManager.ACTION_REQUEST_PERMISSIONS.equals(intent.getAction()) && target != null) {
        target.deliver(Activity.RESULT_OK, answerPermissions(intent));
      } else if (info == null) {
        record(original, null);
        if (target != null) {
          target.deliver(Activity.RESULT_CANCELED, null);
        }
      } else {
        record(original, info);
        intent.setComponent(info.getComponentName());
        ActivityRecord next = new ActivityRecord(info, intent, info.packageName, target);
        next.beside = opensBeside(intent) ? source : null;
        stack.start(source, next);
      }
      system.lifecycle.update();
    }
    return ActivityManager.START_SUCCESS;
  }

  private boolean opensBeside(Intent intent) {
    return (intent.getFlags() & Intent.FLAG_ACTIVITY_LAUNCH_ADJACENT) != 0
        && system.display.configuration().screenWidthDp >= TWO_PANES_DP;
  }

  private static ResultTarget resultTarget(
      ActivityRecord source, Intent intent, String who, int requestCode) {
    if (source == null) {
      return null;
    }
    if ((intent.getFlags() & Intent.FLAG_ACTIVITY_FORWARD_RESULT) != 0) {
      ResultTarget forwarded = source.resultTarget;
      source.resultTarget = null;
      return forwarded;
    }
    return requestCode >= 0 ? new ResultTarget(source, who, requestCode) : null;
  }

  void record(Intent original, ActivityInfo target) {
    Intent intent = new Intent(original);
    if (target != null) {
      intent.setComponent(target.getComponentName());
    }
    String from = system.lifecycle.current;
    String to = target == null ? null : ActivityRecord.classOf(target);
    started.add(new Host.Started(from == null ? "" : from, to, intent));
    // A start at the very end of a run must not leave it between two activities.
    system.process.scheduler().progress();
  }

  private Intent answerPermissions(Intent request) {
    String[] names = request.getStringArrayExtra(PackageManager.EXTRA_REQUEST_PERMISSIONS_NAMES);
    int[] results = Arrays.stream(names).mapToInt(system.packages::check).toArray();
    return new Intent(request).putExtra(PackageManager.EXTRA_REQUEST_PERMISSIONS_RESULTS, results);
  }

  @Override
  public int startActivity(
      IApplicationThread app,
      String packageName,
      String feature,
      Intent intent,
      String type,
      IBinder caller,
      String who,
      int requestCode,
      int flags,
      ProfilerInfo profiler,
      Bundle options) {
    return start(intent, type, caller, who, requestCode);
  }

  @Override
  public int startActivities(
      IApplicationThread app,
      String packageName,
      String feature,
      Intent[] intents,
      String[] types,
      IBinder caller,
      Bundle options,
      int user) {
    IBinder source = caller;
    for (int i = 0; i < intents.length; i++) {
      int result = start(intents[i], types == null ? null : types[i], source, null, -1);
      if (result != ActivityManager.START_SUCCESS) {
        return result;
      }
      synchronized (stack) {
        source = stack.top();
      }
    }
    return ActivityManager.START_SUCCESS;
  }

  @Override
  public int startActivityIntentSender(
      IApplicationThread app,
      IIntentSender target,
      IBinder allowlist,
      Intent fillIn,
      String type,
      IBinder caller,
      String who,
      int requestCode,
      int flagsMask,
      int flagsValues,
      Bundle options) {
    return system.pendingIntents.send(target, fillIn, caller, who, requestCode);
  }

  @Override
  public IActivityClientController getActivityClientController() {
    return system.activityClient;
  }

  @Override
  public List<ActivityManager.RunningTaskInfo> getTasks(
      int limit, boolean visibleOnly, boolean keepExtras, int display) {
    List<ActivityManager.RunningTaskInfo> infos = new ArrayList<>();
    synchronized (stack) {
      stack.tasks.forEach(
          task -> infos.add(0, describe(task, new ActivityManager.RunningTaskInfo())));
    }
    return infos;
  }

  @Override
  public List<IBinder> getAppTasks(String packageName) {
    List<IBinder> handles = new ArrayList<>();
    synchronized (stack) {
      stack.tasks.forEach(
          task -> handles.add(0, SystemServer.binderOf(new AppTask(task), IAppTask.class)));
    }
    return handles;
  }

  @Override
  public ConfigurationInfo getDeviceConfigurationInfo() {
    ConfigurationInfo info = new ConfigurationInfo();
    info.reqGlEsVersion = OPENGL_ES_3;
    return info;
  }

  private static <T extends TaskInfo> T describe(Task task, T info) {
    info.taskId = task.id;
    info.baseIntent = new Intent(task.founder.intent);
    info.numActivities = task.activities.size();
    info.isRunning = task.top() != null;
    if (info.isRunning) {
      info.baseActivity = task.activities.get(0).component();
      info.topActivity = task.top().component();
    }
    return info;
  }

  private final class AppTask extends IAppTask.Default {
    private final Task task;

    AppTask(Task task) {
      this.task = task;
    }

    @Override
    @SuppressWarnings("deprecation") // Before Android 10, `id` is all that tells of a task.
    public ActivityManager.RecentTaskInfo getTaskInfo() {
      synchronized (stack) {
        ActivityManager.RecentTaskInfo info = describe(task, new ActivityManager.RecentTaskInfo());
        info.persistentId = task.id;
        info.id = info.isRunning ? task.id : -1;
        return info;
      }
    }

    @Override
    public void finishAndRemoveTask() {
      synchronized (stack) {
        stack.finishAll(List.copyOf(task.activities));
        system.lifecycle.update();
      }
    }

    @Override
    public void moveToFront(IApplicationThread app, String packageName) {
      synchronized (stack) {
        if (task.top() != null) {
          stack.moveToFront(task);
          system.lifecycle.update();
        }
      }
    }
  }
}
