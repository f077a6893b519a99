package org.droidlink.simulator.system;

import android.app.WindowConfiguration;
import android.graphics.Rect;
import android.os.Bundle;
import android.os.IBinder;
import android.os.SystemClock;
import android.util.MergedConfiguration;
import android.view.IWindow;
import android.view.IWindowId;
import android.view.IWindowSession;
import android.view.InputChannel;
import android.view.InputDevice;
import android.view.InsetsSourceControl;
import android.view.InsetsState;
import android.view.KeyCharacterMap;
import android.view.KeyEvent;
import android.view.SurfaceControl;
import android.view.View;
import android.view.ViewRootImpl;
import android.view.WindowInsets;
import android.view.WindowLayout;
import android.view.WindowManager.LayoutParams;
import android.view.WindowManagerGlobal;
import android.view.WindowRelayoutResult;
import android.window.ClientWindowFrames;
import android.window.OnBackInvokedCallbackInfo;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.robolectric.util.ReflectionHelpers;

/** The window manager of a display without system bars: frames, order, focus and Back. */
final class Windows extends IWindowSession.Default {
  private final SystemServer system;
  private final List<Window> windows = new CopyOnWriteArrayList<>();
  private final InsetsState noInsets = new InsetsState();
  private Window focused;
  private boolean covered;

  private static final class Window {
    final IBinder token;
    final ViewRootImpl root;
    final LayoutParams attributes = new LayoutParams();
    final Rect frame = new Rect();
    Window parent;
    IBinder owner;
    boolean visible;
    OnBackInvokedCallbackInfo onBack;

    Window(IWindow client) {
      token = client.asBinder();
      root = ReflectionHelpers.<WeakReference<ViewRootImpl>>getField(client, "mViewAncestor").get();
    }
  }

  Windows(SystemServer system) {
    this.system = system;
    noInsets.setDisplayFrame(system.display.bounds());
  }

  /** The root views of the windows of {@code activities}, from back to front. */
  List<View> viewsOf(List<ActivityRecord> activities) {
    return shown(activities).stream().map(window -> window.root.getView()).toList();
  }

  private List<Window> shown(List<ActivityRecord> activities) {
    List<Window> shown = new ArrayList<>();
    for (ActivityRecord activity : activities) {
      // A dialog shown in onCreate is added before its activity's window, yet lies above it.
      windows.stream()
          .filter(it -> it.owner == activity && it.visible && it.root.getView() != null)
          .sorted(
              Comparator.comparing(it -> it.attributes.type != LayoutParams.TYPE_BASE_APPLICATION))
          .forEach(shown::add);
    }
    return shown;
  }

  /** Shows or removes a window of the system's, which takes the focus. Main thread only. */
  void setCovered(boolean covered) {
    this.covered = covered;
    updateFocus();
  }

  /** Gives the focus to the frontmost window that takes it. Main thread only. */
  void updateFocus() {
    ActivityRecord top = covered ? null : system.resumed();
    Window next = null;
    for (Window window : shown(top == null ? List.of() : List.of(top))) {
      if ((window.attributes.flags & LayoutParams.FLAG_NOT_FOCUSABLE) == 0) {
        next = window;
      }
    }
    if (next != focused) {
      if (focused != null && windows.contains(focused)) {
        focused.root.windowFocusChanged(false);
      }
      focused = next;
      if (next != null) {
        next.root.windowFocusChanged(true);
      }
    }
  }

  /** Returns false if no window has the focus. Main thread only. */
  boolean pressBack() {
    Window window = focused;
    if (window == null) {
      return false;
    }
    if (window.onBack != null) {
      Parcels.send(() -> window.onBack.getCallback().onBackInvoked());
      return true;
    }
    long now = SystemClock.uptimeMillis();
    for (int action : new int[] {KeyEvent.ACTION_DOWN, KeyEvent.ACTION_UP}) {
      window.root.dispatchInputEvent(
          new KeyEvent(
              now,
              now,
              action,
              KeyEvent.KEYCODE_BACK,
              0,
              0,
              KeyCharacterMap.VIRTUAL_KEYBOARD,
              0,
              KeyEvent.FLAG_FROM_SYSTEM | KeyEvent.FLAG_VIRTUAL_HARD_KEY,
              InputDevice.SOURCE_KEYBOARD));
    }
    return true;
  }

  @Override
  public int addToDisplayAsUser(
      IWindow client,
      LayoutParams attributes,
      int visibility,
      int display,
      int user,
      int visibleTypes,
      InputChannel input,
      InsetsState insets,
      InsetsSourceControl.Array controls,
      Rect attachedFrame,
      float[] scale) {
    Window window = new Window(client);
    window.attributes.copyFrom(attributes);
    window.parent = find(attributes.token);
    window.owner = window.parent == null ? attributes.token : window.parent.owner;
    boolean needsActivity = attributes.type < LayoutParams.FIRST_SYSTEM_WINDOW;
    if (needsActivity && window.parent == null && !(window.owner instanceof ActivityRecord)) {
      return WindowManagerGlobal.ADD_BAD_APP_TOKEN;
    }
    windows.add(window);
    insets.set(noInsets, true);
    attachedFrame.set(window.parent == null ? new Rect(0, 0, -1, -1) : window.parent.frame);
    scale[0] = 1;
    system.process.scheduler().progress();
    return WindowManagerGlobal.ADD_FLAG_APP_VISIBLE | WindowManagerGlobal.ADD_FLAG_IN_TOUCH_MODE;
  }

  @Override
  public void remove(IBinder token) {
    windows.remove(find(token));
    system.handler.post(this::updateFocus);
  }

  @Override
  public int relayout(
      IWindow client,
      LayoutParams attributes,
      int width,
      int height,
      int visibility,
      int flags,
      int sequence,
      int syncSequence,
      WindowRelayoutResult result) {
    return relayoutLegacy(
        client,
        attributes,
        width,
        height,
        visibility,
        flags,
        sequence,
        syncSequence,
        result.frames,
        result.mergedConfiguration,
        null,
        result.insetsState,
        null,
        null);
  }

  @Override
  @SuppressWarnings("deprecation") // A build flag chooses between the two.
  public int relayoutLegacy(
      IWindow client,
      LayoutParams attributes,
      int width,
      int height,
      int visibility,
      int flags,
      int sequence,
      int syncSequence,
      ClientWindowFrames frames,
      MergedConfiguration configuration,
      SurfaceControl surface,
      InsetsState insets,
      InsetsSourceControl.Array controls,
      Bundle extras) {
    layOut(client, attributes, width, height, visibility, frames);
    insets.set(noInsets, true);
    return 0;
  }

  @Override
  public void relayoutAsync(
      IWindow client,
      LayoutParams attributes,
      int width,
      int height,
      int visibility,
      int flags,
      int sequence,
      int syncSequence) {
    layOut(client, attributes, width, height, visibility, new ClientWindowFrames());
  }

  private void layOut(
      IWindow client,
      LayoutParams attributes,
      int width,
      int height,
      int visibility,
      ClientWindowFrames frames) {
    Window window = find(client.asBinder());
    if (window == null) {
      return;
    }
    if (attributes != null) {
      window.attributes.copyFrom(attributes);
    }
    window.visible = visibility == View.VISIBLE;
    frames.attachedFrame = window.parent == null ? null : new Rect(window.parent.frame);
    Rect display = system.display.bounds();
    new WindowLayout()
        .computeFrames(
            window.attributes,
            noInsets,
            display,
            display,
            WindowConfiguration.WINDOWING_MODE_FULLSCREEN,
            width,
            height,
            WindowInsets.Type.defaultVisible(),
            1,
            frames);
    window.frame.set(frames.frame);
    system.handler.post(this::updateFocus);
  }

  @Override
  public IWindowId getWindowId(IBinder token) {
    return new IWindowId.Default() {
      @Override
      public IBinder asBinder() {
        return token;
      }
    };
  }

  @Override
  public void setOnBackInvokedCallbackInfo(IWindow client, OnBackInvokedCallbackInfo callback) {
    Window window = find(client.asBinder());
    if (window != null) {
      window.onBack = callback;
    }
  }

  private Window find(IBinder token) {
    return windows.stream().filter(window -> window.token == token).findFirst().orElse(null);
  }
}
