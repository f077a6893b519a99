package org.droidlink.instrumentation;

import android.app.Instrumentation;
import android.app.KeyguardManager;
import android.content.Context;
import android.graphics.Bitmap;
import android.os.ParcelFileDescriptor;
import android.os.PowerManager;
import android.os.SystemClock;
import android.view.InputDevice;
import android.view.KeyCharacterMap;
import android.view.KeyEvent;
import android.view.accessibility.AccessibilityNodeInfo;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.droidlink.agent.Host;

/** The device outside the app: its keys, its display, its lock and its shell. */
final class Console {
  /** The package of the system's own dialogs. */
  static final String ANDROID = "android";

  private static final long UNLOCK_MILLIS = 4000;
  private static final long POLL_MILLIS = 200;

  private final Instrumentation instrumentation;

  Console(Instrumentation instrumentation) {
    this.instrumentation = instrumentation;
  }

  /** Wakes the device and swipes its lock screen away, which works unless that has a secret. */
  void unlock() {
    if (!isLocked()) {
      return;
    }
    press(KeyEvent.KEYCODE_WAKEUP);
    run("wm dismiss-keyguard");
    for (long waited = 0; isLocked(); waited += POLL_MILLIS) {
      if (waited > UNLOCK_MILLIS) {
        throw new Host.Unavailable("is locked. Unlock it");
      }
      SystemClock.sleep(POLL_MILLIS);
    }
  }

  boolean isLocked() {
    Context app = instrumentation.getTargetContext();
    return !app.getSystemService(PowerManager.class).isInteractive()
        || app.getSystemService(KeyguardManager.class).isKeyguardLocked();
  }

  void press(int key) {
    long now = SystemClock.uptimeMillis();
    for (int action : new int[] {KeyEvent.ACTION_DOWN, KeyEvent.ACTION_UP}) {
      int keyboard = KeyCharacterMap.VIRTUAL_KEYBOARD;
      KeyEvent event =
          new KeyEvent(now, now, action, key, 0, 0, keyboard, 0, 0, InputDevice.SOURCE_KEYBOARD);
      try {
        instrumentation.getUiAutomation().injectInputEvent(event, true);
      } catch (SecurityException e) {
        throw new Host.Unavailable(
            "does not let adb press keys. Allow that in its developer options");
      }
    }
  }

  /** The package whose window has the focus, if that is known and is not the app; else null. */
  String strangerInFront() {
    AccessibilityNodeInfo root = instrumentation.getUiAutomation().getRootInActiveWindow();
    CharSequence owner = root == null ? null : root.getPackageName();
    String app = instrumentation.getTargetContext().getPackageName();
    return owner == null || app.contentEquals(owner) ? null : owner.toString();
  }

  /**
   * Answers the dialog in front, if it is one of the two that Back does not end. Another app that
   * does not respond is waited for. A warning about the app's age, which has the app's name for its
   * title, comes back with every activity until it is acknowledged.
   */
  boolean answerSystemDialog() {
    AccessibilityNodeInfo root = instrumentation.getUiAutomation().getRootInActiveWindow();
    if (root == null || !ANDROID.contentEquals(String.valueOf(root.getPackageName()))) {
      return false;
    }
    Context app = instrumentation.getTargetContext();
    String name = app.getApplicationInfo().loadLabel(app.getPackageManager()).toString().trim();
    boolean isAboutApp =
        root.findAccessibilityNodeInfosByViewId("android:id/alertTitle").stream()
            .anyMatch(title -> name.equals(String.valueOf(title.getText())));
    return click(root, "android:id/aerr_wait") || isAboutApp && click(root, "android:id/button1");
  }

  private static boolean click(AccessibilityNodeInfo root, String id) {
    return root.findAccessibilityNodeInfosByViewId(id).stream()
        .anyMatch(button -> button.performAction(AccessibilityNodeInfo.ACTION_CLICK));
  }

  /** The whole display, or null if Android withholds it. */
  Bitmap capture() {
    return instrumentation.getUiAutomation().takeScreenshot();
  }

  /** Runs a program as adb's user, to its end. No shell reads the line: spaces split it. */
  void run(String line) {
    ParcelFileDescriptor output = instrumentation.getUiAutomation().executeShellCommand(line);
    try (InputStream in = new ParcelFileDescriptor.AutoCloseInputStream(output)) {
      byte[] buffer = new byte[256];
      while (in.read(buffer) >= 0) {
        // Errors are not in this output, so callers look at the effect instead.
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
