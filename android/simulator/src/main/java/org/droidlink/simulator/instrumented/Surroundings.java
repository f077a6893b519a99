package org.droidlink.simulator.instrumented;

import android.app.ActivityManager;
import android.app.ActivityTaskManager;
import android.app.IActivityTaskManager;
import android.app.IAppTask;
import android.app.KeyguardManager;
import android.content.ComponentName;
import android.content.Context;
import android.graphics.Bitmap;
import android.os.Binder;
import android.os.Handler;
import android.os.IBinder;
import android.os.Looper;
import android.view.KeyEvent;
import android.view.accessibility.AccessibilityNodeInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.droidlink.simulator.system.ShellCommands;
import org.droidlink.simulator.system.SystemServer;
import org.robolectric.shadow.api.Shadow;
import org.robolectric.shadows.ShadowKeyguardManager;

/** The device around an instrumented app, as far as UiAutomation reaches it. */
public final class Surroundings {
  /** What stands between the user and the app. */
  public enum Cover {
    NONE,
    /** A lock screen that a swipe removes. */
    SWIPE_LOCK,
    SECURE_LOCK,
    /** A dialog of the system, which Back closes. */
    DIALOG,
    /** "Another app isn't responding", which only its buttons close. */
    NOT_RESPONDING,
    /** "This app was built for an older version of Android", which Back only puts off. */
    OLD_TARGET,
    /** A dialog of the system that Back does not close, and whose button agrees to something. */
    QUESTION,
    /** Another app's activity on top of the app's task, which Back finishes. */
    OTHER_APP,
    /** A tool that holds the device's one UiAutomation. */
    OTHER_TOOL;

    boolean isDialog() {
      return this == DIALOG || this == NOT_RESPONDING || this == OLD_TARGET || this == QUESTION;
    }
  }

  private static volatile Surroundings current;
  private static volatile Cover cover = Cover.NONE;

  private final SystemServer system;
  private final Supplier<Bitmap> display;
  private final Handler main = new Handler(Looper.getMainLooper());

  private Surroundings(SystemServer system, Supplier<Bitmap> display) {
    this.system = system;
    this.display = display;
  }

  /** Surrounds a new process. {@code display} is called on its main thread. */
  public static void enter(SystemServer system, Supplier<Bitmap> display) {
    current = new Surroundings(system, display);
    current.showLock();
    Interception.after(
        ActivityTaskManager.class,
        IActivityTaskManager.class,
        "getAppTasks",
        tasks -> cover == Cover.OTHER_APP ? List.of(taskWithOtherApp()) : tasks);
  }

  /** Called when the process has ended. */
  public static void leave() {
    current = null;
  }

  /** Those of the running process. */
  public static Surroundings current() {
    return current;
  }

  /** Puts something in front of the app, or takes it away. */
  public static void coverWith(Cover next) {
    Cover last = cover;
    cover = next;
    Surroundings now = current;
    if (now != null) {
      now.main.post(() -> now.change(last, next));
    }
  }

  /** Whether UiAutomation can be had. */
  public static boolean isFree() {
    return cover != Cover.OTHER_TOOL;
  }

  /** The root of the window that has the focus. */
  public AccessibilityNodeInfo windowInFront() {
    Context app = system.runtime().context();
    CharSequence name = app.getApplicationInfo().loadLabel(app.getPackageManager());
    Map<String, CharSequence> views =
        switch (cover) {
          case NOT_RESPONDING -> Map.of("alertTitle", "Mail isn't responding", "aerr_wait", "Wait");
          case OLD_TARGET -> Map.of("alertTitle", name, "button1", "OK");
          case QUESTION -> Map.of("alertTitle", "Restart the phone?", "button1", "OK");
          default -> Map.of();
        };
    return new ForeignWindow(packageInFront(), views, () -> coverWith(Cover.NONE));
  }

  private String packageInFront() {
    return switch (cover) {
      case SWIPE_LOCK, SECURE_LOCK -> "com.android.systemui";
      case DIALOG, NOT_RESPONDING, OLD_TARGET, QUESTION -> "android";
      case OTHER_APP -> "org.droidlink.other";
      case NONE, OTHER_TOOL ->
          onMain(system::topActivity) == null
              ? "com.android.launcher"
              : system.runtime().context().getPackageName();
    };
  }

  /** Draws the display. */
  public Bitmap capture() {
    return onMain(display);
  }

  /** Acts on a key that has been released. */
  public void release(int key) {
    if (key == KeyEvent.KEYCODE_BACK && (cover == Cover.DIALOG || cover == Cover.OTHER_APP)) {
      coverWith(Cover.NONE);
    } else if (key == KeyEvent.KEYCODE_BACK && cover == Cover.NONE) {
      main.post(system::pressBack);
    } else if (key == KeyEvent.KEYCODE_HOME) {
      main.post(system::goHome);
    }
  }

  /** Runs a command line, split as {@link Runtime#exec} splits it. */
  public void run(String line) {
    String[] words = line.split("[ \t\n\r\f]+");
    if (line.startsWith("am start ")) {
      ShellCommands.start(system, Arrays.copyOfRange(words, 2, words.length));
    } else if (!line.equals("wm dismiss-keyguard")) {
      throw new UnsupportedOperationException("the simulator has no command " + line);
    } else if (cover == Cover.SWIPE_LOCK) {
      coverWith(Cover.NONE);
    }
  }

  private void change(Cover last, Cover next) {
    showLock();
    if (last.isDialog() || next.isDialog()) {
      system
          .topWindows()
          .forEach(it -> it.getViewRootImpl().windowFocusChanged(next == Cover.NONE));
    } else if (next != Cover.NONE) {
      system.goHome();
    } else if (last == Cover.OTHER_APP) {
      system.launch();
    }
  }

  /** Android blanks the name of another app's activity. */
  private static IBinder taskWithOtherApp() {
    IAppTask task =
        new IAppTask.Default() {
          @Override
          public ActivityManager.RecentTaskInfo getTaskInfo() {
            ActivityManager.RecentTaskInfo info = new ActivityManager.RecentTaskInfo();
            info.topActivity = new ComponentName("", "");
            return info;
          }
        };
    Binder binder = new Binder();
    binder.attachInterface(task, IAppTask.class.getName());
    return binder;
  }

  private void showLock() {
    ShadowKeyguardManager keyguard =
        Shadow.extract(system.runtime().context().getSystemService(KeyguardManager.class));
    keyguard.setKeyguardLocked(cover == Cover.SWIPE_LOCK || cover == Cover.SECURE_LOCK);
  }

  private <T> T onMain(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, main::post).join();
  }
}
