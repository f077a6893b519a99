package org.droidlink.simulator.system;

import android.app.ActivityManager;
import android.app.ApplicationExitInfo;
import android.app.ApplicationStartInfo;
import android.app.ContentProviderHolder;
import android.app.IActivityManager;
import android.app.IApplicationThread;
import android.app.IServiceConnection;
import android.content.ComponentName;
import android.content.IIntentReceiver;
import android.content.IIntentSender;
import android.content.Intent;
import android.content.IntentFilter;
import android.content.pm.ParceledListSlice;
import android.net.Uri;
import android.os.Bundle;
import android.os.Debug;
import android.os.IBinder;
import android.os.Process;
import android.os.RemoteCallback;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The activity manager's interface, which passes each call to the part that handles it. */
final class ActivityService extends IActivityManager.Default {
  private static final long MEMORY_BYTES = 4L << 30;

  private final SystemServer system;

  ActivityService(SystemServer system) {
    this.system = system;
  }

  @Override
  public int checkPermission(String permission, int pid, int uid) {
    return system.packages.check(permission);
  }

  @Override
  public int checkPermissionForDevice(String permission, int pid, int uid, int device) {
    return system.packages.check(permission);
  }

  @Override
  public ComponentName startService(
      IApplicationThread app,
      Intent intent,
      String type,
      boolean foreground,
      String caller,
      String feature,
      int user) {
    return system.services.start(intent, type);
  }

  @Override
  public int stopService(IApplicationThread app, Intent intent, String type, int user) {
    return system.services.stop(intent, type) ? 1 : 0;
  }

  @Override
  public boolean stopServiceToken(ComponentName name, IBinder token, int startId) {
    return system.services.stopSelf(token, startId);
  }

  @Override
  public int bindServiceInstance(
      IApplicationThread app,
      IBinder token,
      Intent intent,
      String type,
      IServiceConnection client,
      long flags,
      String instance,
      String caller,
      int user) {
    return system.services.bind(intent, type, client, flags) ? 1 : 0;
  }

  @Override
  public boolean unbindService(IServiceConnection client) {
    system.services.unbind(client);
    return true;
  }

  @Override
  public void publishService(IBinder token, Intent intent, IBinder binder) {
    system.services.publish(token, intent, binder);
  }

  @Override
  public List<ActivityManager.RunningServiceInfo> getServices(int limit, int flags) {
    return system.services.running();
  }

  @Override
  public Intent registerReceiverWithFeature(
      IApplicationThread app,
      String caller,
      String feature,
      String id,
      IIntentReceiver receiver,
      IntentFilter filter,
      String permission,
      int user,
      int flags) {
    return system.broadcasts.register(receiver, filter);
  }

  @Override
  public void unregisterReceiver(IIntentReceiver receiver) {
    system.broadcasts.unregister(receiver);
  }

  @Override
  public int broadcastIntentWithFeature(
      IApplicationThread app,
      String feature,
      Intent intent,
      String type,
      IIntentReceiver last,
      int code,
      String data,
      Bundle extras,
      String[] required,
      String[] excluded,
      String[] excludedPackages,
      int operation,
      Bundle options,
      boolean ordered,
      boolean sticky,
      int user) {
    if (ordered) {
      system.broadcasts.sendOrdered(intent, type, new Broadcasts.Result(code, data, extras), last);
    } else {
      system.broadcasts.send(intent, type, sticky);
    }
    return ActivityManager.BROADCAST_SUCCESS;
  }

  @Override
  public void finishReceiver(
      IBinder who, int code, String data, Bundle extras, boolean abort, int flags) {
    system.broadcasts.passOn(new Broadcasts.Result(code, data, extras), abort);
  }

  @Override
  public IIntentSender getIntentSenderWithFeature(
      int kind,
      String caller,
      String feature,
      IBinder token,
      String who,
      int requestCode,
      Intent[] intents,
      String[] types,
      int flags,
      Bundle options,
      int user) {
    return system.pendingIntents.get(kind, requestCode, intents, types, flags);
  }

  @Override
  public int sendIntentSender(
      IApplicationThread app,
      IIntentSender target,
      IBinder allowlist,
      int code,
      Intent fillIn,
      String type,
      IIntentReceiver done,
      String permission,
      Bundle options) {
    return system.pendingIntents.send(target, fillIn, null, null, -1);
  }

  @Override
  public void cancelIntentSender(IIntentSender target) {
    system.pendingIntents.cancel(target);
  }

  @Override
  public ActivityManager.PendingIntentInfo getInfoForIntentSender(IIntentSender target) {
    return system.pendingIntents.describe(target);
  }

  @Override
  public ContentProviderHolder getContentProvider(
      IApplicationThread app, String caller, String authority, int user, boolean stable) {
    return system.content.provider(authority);
  }

  @Override
  public void getMimeTypeFilterAsync(Uri uri, int user, RemoteCallback callback) {
    callback.sendResult(Bundle.EMPTY);
  }

  @Override
  public List<ActivityManager.RunningAppProcessInfo> getRunningAppProcesses() {
    ActivityManager.RunningAppProcessInfo info = new ActivityManager.RunningAppProcessInfo();
    getMyMemoryState(info);
    return new ArrayList<>(List.of(info));
  }

  @Override
  public void getMyMemoryState(ActivityManager.RunningAppProcessInfo info) {
    info.processName = system.components.manifest.packageName;
    info.pkgList = new String[] {info.processName};
    info.pid = Process.myPid();
    info.uid = Process.myUid();
    info.importance = ActivityManager.RunningAppProcessInfo.IMPORTANCE_FOREGROUND;
  }

  @Override
  public void getMemoryInfo(ActivityManager.MemoryInfo info) {
    info.totalMem = MEMORY_BYTES;
    info.availMem = MEMORY_BYTES / 2;
  }

  @Override
  public Debug.MemoryInfo[] getProcessMemoryInfo(int[] pids) {
    return Arrays.stream(pids)
        .mapToObj(pid -> new Debug.MemoryInfo())
        .toArray(Debug.MemoryInfo[]::new);
  }

  @Override
  public ParceledListSlice<ApplicationExitInfo> getHistoricalProcessExitReasons(
      String packageName, int pid, int limit, int user) {
    return new ParceledListSlice<>(new ArrayList<>());
  }

  @Override
  public ParceledListSlice<ApplicationStartInfo> getHistoricalProcessStartReasons(
      String packageName, int limit, int user) {
    return new ParceledListSlice<>(new ArrayList<>());
  }
}
