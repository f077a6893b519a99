package org.droidlink.simulator.platform;

import android.compat.Compatibility;
import android.content.res.Resources;
import android.content.type.DefaultMimeMapFactory;
import android.database.sqlite.SQLiteDatabase;
import android.os.Build;
import android.os.LocaleList;
import android.os.Looper;
import android.os.MessageQueue;
import android.os.SystemProperties;
import android.util.DisplayMetrics;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import libcore.content.type.MimeMap;
import org.droidlink.simulator.shadows.WebViewFactoryShadow;
import org.robolectric.shadows.ShadowLog;
import org.robolectric.shadows.ShadowProcess;
import org.robolectric.util.ReflectionHelpers;

/** The framework's static state, which a new process must not inherit from the last. */
public final class FrameworkState {
  /** The app's user id. */
  public static final int UID = 10_123;

  /** The app's process id. */
  public static final int PID = 4_321;

  private static final long ENFORCE_EDGE_TO_EDGE = 309_578_419L;

  /** Static fields that are emptied if they hold a collection or an array, and otherwise nulled. */
  private static final List<String> CLEARED =
      List.of(
          "android.animation.PropertyValuesHolder.sGetterPropertyMap",
          "android.animation.PropertyValuesHolder.sSetterPropertyMap",
          "android.animation.PropertyValuesHolder$FloatPropertyValuesHolder.sJNISetterPropertyMap",
          "android.animation.PropertyValuesHolder$IntPropertyValuesHolder.sJNISetterPropertyMap",
          "android.app.ContextImpl.sSharedPrefsCache",
          "android.app.LoadedApk.sApplications",
          "android.app.QueuedWork.sFinishers",
          "android.app.QueuedWork.sHandler",
          "android.app.QueuedWork.sWork",
          "android.content.AsyncQueryHandler.sLooper",
          "android.graphics.drawable.DrawableInflater.CONSTRUCTOR_MAP",
          "android.app.servertransaction.ClientTransactionListenerController.sController",
          "android.net.ConnectivityManager.sCallbackHandler",
          "android.net.ConnectivityManager.sInstance",
          "android.os.SystemProperties.sChangeCallbacks",
          "com.android.internal.util.ArrayUtils.sCache",
          "android.os.Parcel.mCreators",
          "android.os.Parcel.sPairedCreators",
          "android.preference.GenericInflater.sConstructorMap",
          "android.provider.FontsContract.sHandler",
          "android.text.TextLine.sCached",
          "android.transition.TransitionInflater.sConstructors",
          "android.transition.TransitionManager.sPendingTransitions",
          "android.view.Choreographer.mMainInstance",
          "android.view.InsetsAnimationThread.sInstance",
          "android.view.LayoutInflater.sConstructorMap",
          "android.view.ViewRootImpl.sConfigCallbacks",
          "android.view.ViewRootImpl.sFirstDrawHandlers",
          "android.view.WindowManagerGlobal.sDefaultWindowManager",
          "android.window.SurfaceSyncGroup.sHandlerThread",
          "com.android.internal.os.BackgroundThread.sInstance");

  /** Classes whose static initializer is run again, mostly because it starts a thread. */
  private static final List<String> REINITIALIZED =
      List.of(
          "android.app.Fragment",
          "android.app.SharedPreferencesImpl",
          "android.net.ConnectivityThread$Singleton",
          "android.net.wifi.WifiFrameworkInitializer$NoPreloadHolder",
          "android.os.AsyncTask");

  private FrameworkState() {}

  /** Sets what lasts as long as the JVM. */
  public static void initialize(Display display, boolean verbose) {
    ShadowLog.setCaptureLogsEnabled(false);
    ShadowLog.stream = verbose ? System.err : null;
    MimeMap.setDefaultSupplier(DefaultMimeMapFactory::create);
    // Storage need not survive a power cut.
    SystemProperties.set("debug.sqlite.syncmode", "OFF");
    SystemProperties.set("debug.sqlite.wal.syncmode", "OFF");
    int density = display.metrics().densityDpi;
    ReflectionHelpers.setStaticField(DisplayMetrics.class, "DENSITY_DEVICE", density);
    ReflectionHelpers.setStaticField(DisplayMetrics.class, "DENSITY_DEVICE_STABLE", density);
    // Libraries take shortcuts meant for unit tests when they see Robolectric's name.
    ReflectionHelpers.setStaticField(Build.class, "FINGERPRINT", "droidlink/simulator:15/user");
    for (String field :
        List.of("BRAND", "DEVICE", "HARDWARE", "MANUFACTURER", "MODEL", "PRODUCT")) {
      ReflectionHelpers.setStaticField(Build.class, field, "DroidLink");
    }
  }

  /** Releases what the ended process holds. Its threads must be gone. */
  public static void release() {
    if (Platform.loader().isLoaded("android.database.sqlite.SQLiteDatabase")) {
      Map<SQLiteDatabase, Object> open =
          ReflectionHelpers.getStaticField(SQLiteDatabase.class, "sActiveDatabases");
      new ArrayList<>(open.keySet()).forEach(FrameworkState::close);
    }
    Platform.resetShadows();
    WebViewFactoryShadow.reset();
    for (String field : CLEARED) {
      int dot = field.lastIndexOf('.');
      if (Platform.loader().isLoaded(field.substring(0, dot))) {
        clear(load(field.substring(0, dot)), field.substring(dot + 1));
      }
    }
  }

  /** Makes the current thread the main thread of a new process. */
  public static void enter(Display display, int targetSdk) {
    ShadowProcess.setUid(UID);
    ShadowProcess.setPid(PID);
    adoptMainLooper();
    // Here, so that the threads which they start end with this process.
    for (String name : REINITIALIZED) {
      if (Platform.loader().isLoaded(name)) {
        reinitialize(load(name));
      }
    }
    display.connect();
    LocaleList.setDefault(display.configuration().getLocales());
    Locale.setDefault(display.configuration().getLocales().get(0));
    Resources.getSystem();
    Resources.updateSystemConfiguration(display.configuration(), display.metrics(), null);
    // Nearly every behaviour change is a new restriction, so leaving them off is the safe side.
    Compatibility.setBehaviorChangeDelegate(
        new Compatibility.BehaviorChangeDelegate() {
          @Override
          public void onChangeReported(long change) {}

          @Override
          public boolean isChangeEnabled(long change) {
            return change == ENFORCE_EDGE_TO_EDGE && targetSdk >= 35;
          }
        });
  }

  /** All processes share one looper object, since the framework keeps handlers in static fields. */
  @SuppressWarnings("deprecation") // Only apps are told not to prepare the main looper.
  private static void adoptMainLooper() {
    Looper looper = Looper.getMainLooper();
    if (looper == null) {
      Looper.prepareMainLooper();
      return;
    }
    ThreadLocal<Looper> loopers = ReflectionHelpers.getStaticField(Looper.class, "sThreadLocal");
    loopers.set(looper);
    ReflectionHelpers.setField(looper, "mThread", Thread.currentThread());
    ReflectionHelpers.setField(looper, "mInLoop", false);
    looper.setMessageLogging(null);
    MessageQueue queue = looper.getQueue();
    ReflectionHelpers.setField(queue, "mMessages", null);
    ReflectionHelpers.setField(queue, "mLast", null);
    ReflectionHelpers.setField(queue, "mAsyncMessageCount", 0);
    ReflectionHelpers.setField(queue, "mPendingIdleHandlers", null);
    ReflectionHelpers.<List<?>>getField(queue, "mIdleHandlers").clear();
  }

  /** Left to the garbage collector, a late close could delete the next process's journal. */
  private static void close(SQLiteDatabase database) {
    Object pool = ReflectionHelpers.getField(database, "mConnectionPoolLocked");
    Map<?, ?> inUse =
        pool == null ? Map.of() : ReflectionHelpers.getField(pool, "mAcquiredConnections");
    List<?> abandoned = new ArrayList<>(inUse.keySet());
    ReflectionHelpers.callInstanceMethod(database, "onAllReferencesReleased");
    abandoned.forEach(connection -> ReflectionHelpers.callInstanceMethod(connection, "close"));
  }

  private static void clear(Class<?> owner, String name) {
    Object value = ReflectionHelpers.getStaticField(owner, name);
    if (value instanceof Map<?, ?> map) {
      map.clear();
    } else if (value instanceof Collection<?> collection) {
      collection.clear();
    } else if (value instanceof Object[] array) {
      Arrays.fill(array, null);
    } else {
      ReflectionHelpers.setStaticField(owner, name, null);
    }
  }

  private static void reinitialize(Class<?> owner) {
    for (Field field : owner.getDeclaredFields()) {
      Class<?> type = field.getType();
      if (Modifier.isStatic(field.getModifiers()) && !type.isPrimitive() && type != String.class) {
        ReflectionHelpers.setStaticField(field, null);
      }
    }
    ReflectionHelpers.callStaticMethod(owner, "__staticInitializer__");
  }

  private static Class<?> load(String name) {
    return ReflectionHelpers.loadClass(Platform.loader(), name);
  }
}
