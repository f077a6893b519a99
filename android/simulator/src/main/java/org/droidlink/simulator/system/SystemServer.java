package org.droidlink.simulator.system;

import android.app.Activity;
import android.app.ActivityClient;
import android.app.ActivityManager;
import android.app.ActivityTaskManager;
import android.app.ActivityThread;
import android.app.IApplicationThread;
import android.app.ISearchManager;
import android.app.UriGrantsManager;
import android.app.job.IJobScheduler;
import android.content.ContentResolver;
import android.content.Context;
import android.content.Intent;
import android.hardware.biometrics.IAuthService;
import android.net.Uri;
import android.os.Binder;
import android.os.Handler;
import android.os.IBinder;
import android.os.IInterface;
import android.os.Looper;
import android.view.View;
import android.view.WindowManagerGlobal;
import java.util.List;
import org.droidlink.agent.Host;
import org.droidlink.simulator.app.AppRuntime;
import org.droidlink.simulator.app.InstalledApp;
import org.droidlink.simulator.kernel.AppProcess;
import org.droidlink.simulator.platform.Display;
import org.robolectric.shadows.ShadowServiceManager;
import org.robolectric.util.ReflectionHelpers;

/**
 * The system's side of one process. The app runs Android's real client code, and the services here
 * answer the Binder interfaces which that code calls. Public methods are for the main thread,
 * except where they say otherwise.
 */
public final class SystemServer {
  final AppProcess process;
  final Display display;
  final Components components;
  final Handler handler = new Handler(Looper.getMainLooper());
  final PackageService packages;
  final Windows windows;

  private final ActivityStack stack = new ActivityStack();
  final Lifecycle lifecycle = new Lifecycle(this, stack);
  final ActivityStarter starter = new ActivityStarter(this, stack);
  final ActivityClientService activityClient = new ActivityClientService(this, stack);
  final Services services = new Services(this);
  final Broadcasts broadcasts = new Broadcasts(this);
  final PendingIntents pendingIntents = new PendingIntents(this);
  final ContentService content = new ContentService(this);

  private final AppRuntime runtime;

  /** Connects the framework to new services and attaches the app, without running its code. */
  public SystemServer(
      AppProcess process,
      Display display,
      InstalledApp app,
      Components components,
      ClassLoader loader) {
    this.process = process;
    this.display = display;
    this.components = components;
    packages = new PackageService(components, app::signatures);
    windows = new Windows(this);
    setSingleton(ActivityManager.class, "IActivityManagerSingleton", new ActivityService(this));
    setSingleton(ActivityTaskManager.class, "IActivityTaskManagerSingleton", starter);
    setSingleton(UriGrantsManager.class, "IUriGrantsManagerSingleton", new UriGrantsService());
    ActivityClient.setActivityClientController(activityClient);
    ReflectionHelpers.setStaticField(ActivityThread.class, "sPackageManager", packages);
    ReflectionHelpers.setStaticField(ContentResolver.class, "sContentService", content);
    ReflectionHelpers.setStaticField(WindowManagerGlobal.class, "sWindowSession", windows);
    ShadowServiceManager.addBinderService(
        Context.JOB_SCHEDULER_SERVICE, IJobScheduler.class, new Jobs(this));
    ShadowServiceManager.addBinderService(
        Context.SEARCH_SERVICE, ISearchManager.class, new SearchService(this));
    ShadowServiceManager.addBinderService(
        Context.AUTH_SERVICE, IAuthService.class, new Biometrics(this));
    runtime = new AppRuntime(components.application(), display.configuration(), loader);
  }

  /** The app's side of the process. Any thread. */
  public AppRuntime runtime() {
    return runtime;
  }

  /** Creates the application, before anything that is asked for later. */
  public void createApplication() {
    handler.post(() -> runtime.createApplication(components.startupProviders()));
  }

  /** Taps the app's icon; false if it has none. */
  public boolean launch() {
    for (String category :
        List.of(
            Intent.CATEGORY_LAUNCHER, Intent.CATEGORY_LEANBACK_LAUNCHER, Intent.CATEGORY_INFO)) {
      Intent intent = new Intent(Intent.ACTION_MAIN).addCategory(category);
      intent.addFlags(Intent.FLAG_ACTIVITY_NEW_TASK | Intent.FLAG_ACTIVITY_RESET_TASK_IF_NEEDED);
      if (starter.startFromOutside(intent)) {
        return true;
      }
    }
    return false;
  }

  /** Opens a link as a browser would; false if no activity of the app takes it. */
  public boolean open(String url) {
    Intent intent = new Intent(Intent.ACTION_VIEW, Uri.parse(url));
    intent.addCategory(Intent.CATEGORY_BROWSABLE).addFlags(Intent.FLAG_ACTIVITY_NEW_TASK);
    return starter.startFromOutside(intent);
  }

  /** Presses Home. */
  public void goHome() {
    synchronized (stack) {
      stack.goHome();
      lifecycle.update();
    }
  }

  /** Finishes every activity. */
  public void finishAll() {
    synchronized (stack) {
      stack.finishAll(stack.all());
      lifecycle.update();
    }
  }

  /** Presses Back. */
  public void pressBack() {
    ActivityRecord top = resumed();
    if (!windows.pressBack() && top != null) {
      activityClient.finishActivity(top, Activity.RESULT_CANCELED, null, 0);
    }
  }

  /** The resumed activity, or null. */
  public Activity topActivity() {
    ActivityRecord top = resumed();
    return top == null ? null : activityOf(top);
  }

  /** The class of the activity that is starting or in front, or null. Any thread. */
  public String currentActivity() {
    return lifecycle.current;
  }

  /** The root views of the resumed activity's windows, from back to front. */
  public List<View> topWindows() {
    ActivityRecord top = resumed();
    return windows.viewsOf(top == null ? List.of() : List.of(top));
  }

  /** Like {@link #topWindows}, with those of the activities that show through. */
  public List<View> visibleWindows() {
    synchronized (stack) {
      return windows.viewsOf(lifecycle.visible());
    }
  }

  /** The app's activity starts since the last call. Any thread. */
  public List<Host.Started> takeStarted() {
    return starter.takeStarted();
  }

  IApplicationThread app() {
    return runtime.commands();
  }

  ActivityRecord resumed() {
    synchronized (stack) {
      ActivityRecord top = stack.top();
      return top != null && top.state == ActivityRecord.State.RESUMED ? top : null;
    }
  }

  Activity activityOf(ActivityRecord record) {
    return runtime.thread().getActivity(record);
  }

  /** A binder from which {@code Stub.asInterface} gets {@code service} back. */
  static <T extends IInterface> IBinder binderOf(T service, Class<T> type) {
    Binder binder = new Binder();
    binder.attachInterface(service, type.getName());
    return binder;
  }

  private static void setSingleton(Class<?> owner, String field, Object service) {
    ReflectionHelpers.setField(
        ReflectionHelpers.getStaticField(owner, field), "mInstance", service);
  }
}
