package org.droidlink.simulator.app;

import android.app.ActivityThread;
import android.app.AppComponentFactory;
import android.app.Application;
import android.app.IApplicationThread;
import android.app.Instrumentation;
import android.app.LoadedApk;
import android.content.Context;
import android.content.pm.ApplicationInfo;
import android.content.pm.ProviderInfo;
import android.content.res.CompatibilityInfo;
import android.content.res.Configuration;
import android.content.res.Resources;
import android.graphics.Compatibility;
import android.os.Bundle;
import android.os.Message;
import android.os.Process;
import android.os.SystemClock;
import android.provider.FontsContract;
import android.security.net.config.ApplicationConfig;
import android.security.net.config.ManifestConfigSource;
import android.util.UtilConfig;
import java.util.List;
import org.droidlink.simulator.platform.Hardware;
import org.droidlink.simulator.platform.Unsafes;
import org.robolectric.RuntimeEnvironment;
import org.robolectric.util.ReflectionHelpers;
import org.robolectric.util.ReflectionHelpers.ClassParameter;

/**
 * The app's side of a process: Android's real {@link ActivityThread}, bound to the app as its
 * {@code handleBindApplication} would do, without the parts that need ART. Main thread only.
 */
public final class AppRuntime {
  private final ActivityThread thread;
  private final LoadedApk apk;
  private final Context context;
  private final ApplicationInfo info;

  /** Prepares the app's resources and context. Runs none of its code. */
  public AppRuntime(ApplicationInfo info, Configuration configuration, ClassLoader loader) {
    this.info = info;
    thread = ReflectionHelpers.callConstructor(ActivityThread.class);
    ReflectionHelpers.setStaticField(ActivityThread.class, "sCurrentActivityThread", thread);
    ReflectionHelpers.setStaticField(
        ActivityThread.class, "sMainThreadHandler", thread.getHandler());
    RuntimeEnvironment.setActivityThread(thread);
    applyTargetSdk(info.targetSdkVersion);
    configure(configuration);

    Object bound =
        ReflectionHelpers.callConstructor(hidden("android.app.ActivityThread$AppBindData"));
    ReflectionHelpers.setField(bound, "processName", info.processName);
    ReflectionHelpers.setField(bound, "appInfo", info);
    ReflectionHelpers.setField(bound, "config", configuration);
    ReflectionHelpers.setField(thread, "mBoundApplication", bound);
    Object profiler =
        ReflectionHelpers.callConstructor(hidden("android.app.ActivityThread$Profiler"));
    ReflectionHelpers.setField(thread, "mProfiler", profiler);
    apk = thread.getPackageInfoNoCheck(info, CompatibilityInfo.DEFAULT_COMPATIBILITY_INFO);
    ReflectionHelpers.setField(bound, "info", apk);
    ReflectionHelpers.setField(apk, "mDefaultClassLoader", loader);
    ReflectionHelpers.setField(apk, "mClassLoader", loader);

    Instrumentation instrumentation = new Instrumentation();
    ReflectionHelpers.setField(instrumentation, "mThread", thread);
    ReflectionHelpers.setField(thread, "mInstrumentation", instrumentation);
    context =
        ReflectionHelpers.callStaticMethod(
            hidden("android.app.ContextImpl"),
            "createAppContext",
            ClassParameter.from(ActivityThread.class, thread),
            ClassParameter.from(LoadedApk.class, apk));
    ApplicationConfig.setDefaultInstance(new ApplicationConfig(new ManifestConfigSource(context)));
    // Robolectric's shadows ask for the application even while the app's own is being attached.
    Application standIn = new Application();
    ReflectionHelpers.setField(standIn, "mBase", context);
    setRobolectricApplication(standIn);
    Hardware.describe(context);
  }

  /** Lets go of the last process. Reading a styled string needs an application even without one. */
  public static void detach() {
    Application system =
        new Application() {
          @Override
          public Resources getResources() {
            return Resources.getSystem();
          }
        };
    ActivityThread none = (ActivityThread) Unsafes.allocate(ActivityThread.class);
    ReflectionHelpers.setField(none, "mInitialApplication", system);
    ReflectionHelpers.setStaticField(ActivityThread.class, "sCurrentActivityThread", none);
    RuntimeEnvironment.setActivityThread(none);
    setRobolectricApplication(system);
  }

  /** The app's context: its application once that exists. */
  public Context context() {
    Application application = thread.getApplication();
    return application == null ? context : application;
  }

  /** Where the system sends its commands. */
  public IApplicationThread commands() {
    return ReflectionHelpers.getField(thread, "mAppThread");
  }

  /** The framework's record of the process. */
  public ActivityThread thread() {
    return thread;
  }

  /** Creates the application, then the providers, then calls the application's onCreate. */
  @SuppressWarnings("deprecation") // Old apps still get their fonts through FontsContract.
  public void createApplication(List<ProviderInfo> providers) {
    AppComponentFactory factory =
        ReflectionHelpers.callInstanceMethod(
            apk,
            "createAppFactory",
            ClassParameter.from(ApplicationInfo.class, info),
            ClassParameter.from(ClassLoader.class, apk.getClassLoader()));
    ReflectionHelpers.setField(apk, "mAppComponentFactory", factory);
    Application application = apk.makeApplicationInner(false, null);
    ReflectionHelpers.setField(thread, "mInitialApplication", application);
    setRobolectricApplication(application);
    FontsContract.setApplicationContextForResources(context);
    thread.installSystemProviders(providers);
    thread.getInstrumentation().callApplicationOnCreate(application);
  }

  private void configure(Configuration configuration) {
    Object controller =
        ReflectionHelpers.callConstructor(
            hidden("android.app.ConfigurationController"),
            ClassParameter.from(hidden("android.app.ActivityThreadInternal"), thread));
    ReflectionHelpers.setField(controller, "mConfiguration", new Configuration(configuration));
    ReflectionHelpers.setField(
        controller, "mCompatConfiguration", new Configuration(configuration));
    ReflectionHelpers.setField(thread, "mConfigurationController", controller);
    ReflectionHelpers.setField(thread, "mConfiguration", configuration);
    ReflectionHelpers.setField(thread, "mCurDefaultDisplayDpi", configuration.densityDpi);
    ReflectionHelpers.setField(thread, "mCoreSettings", new Bundle());
    ReflectionHelpers.setField(
        thread, "mCompatibilityInfo", CompatibilityInfo.DEFAULT_COMPATIBILITY_INFO);
    thread.applyConfigurationToResources(configuration);
  }

  private static void applyTargetSdk(int targetSdk) {
    long now = SystemClock.uptimeMillis();
    Process.setStartTimes(now, now, now, now);
    dalvik.system.VMRuntime.getRuntime().setTargetSdkVersion(targetSdk);
    UtilConfig.setThrowExceptionForUpperArrayOutOfBounds(targetSdk >= 29);
    Message.updateCheckRecycle(targetSdk);
    Compatibility.setTargetSdkVersion(targetSdk);
  }

  @SuppressWarnings("deprecation") // There is no setter.
  private static void setRobolectricApplication(Application application) {
    RuntimeEnvironment.application = application;
    RuntimeEnvironment.systemContext = application;
  }

  private static Class<?> hidden(String name) {
    return ReflectionHelpers.loadClass(AppRuntime.class.getClassLoader(), name);
  }
}
