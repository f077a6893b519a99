package org.droidlink.controller;

import android.graphics.Rect;
import android.os.Bundle;
import android.os.SystemClock;
import android.view.InputDevice;
import android.view.KeyEvent;
import android.view.MotionEvent;
import android.view.View;
import android.view.ViewGroup;
import android.view.accessibility.AccessibilityNodeInfo;
import android.view.inputmethod.EditorInfo;
import android.widget.AdapterView;
import android.widget.Checkable;
import android.widget.EditText;

/** Does to a node what a finger or a keyboard would. */
final class Gestures {
  private static final int DRAG_MOVES = 8;

  private Gestures() {}

  static void tap(Node node) {
    View view = node.view;
    if (node.info != null) {
      request(node, AccessibilityNodeInfo.ACTION_CLICK, null);
    } else if (node.span != null) {
      node.span.onClick(view);
    } else if (node.row == node
        && node.parent.view instanceof AdapterView
        && !view.hasOnClickListeners()) {
      AdapterView<?> list = (AdapterView<?>) node.parent.view;
      list.performItemClick(view, node.position, list.getItemIdAtPosition(node.position));
    } else {
      Rect shown = new Rect();
      if (!view.getGlobalVisibleRect(shown)) {
        view.requestRectangleOnScreen(new Rect(0, 0, view.getWidth(), view.getHeight()), true);
      }
      if (React.owns(view)) {
        if (node.clickable && !React.click(view) && view.getGlobalVisibleRect(shown)) {
          touch(view.getRootView(), MotionEvent.ACTION_DOWN, shown.centerX(), shown.centerY());
          touch(view.getRootView(), MotionEvent.ACTION_UP, shown.centerX(), shown.centerY());
        }
        return;
      }
      // These two kinds act on a click without counting as having handled it.
      boolean acts = node.clickable && (view instanceof Checkable || node.kind == Node.TAB);
      if (!view.performClick() && !acts) {
        touchCentre(view, node.row == node ? node.parent.view : view);
      }
    }
  }

  static void longTap(Node node) {
    if (node.info != null) {
      request(node, AccessibilityNodeInfo.ACTION_LONG_CLICK, null);
    } else {
      // With no listener of its own, a row passes this on to its list.
      node.view.performLongClick();
    }
  }

  static void type(Node node, String text, boolean submit) throws Miss {
    if (node.kind != Node.FIELD) {
      throw new Miss("the view is not a field");
    }
    if (node.info != null) {
      Bundle content = new Bundle();
      content.putCharSequence(AccessibilityNodeInfo.ACTION_ARGUMENT_SET_TEXT_CHARSEQUENCE, text);
      request(node, AccessibilityNodeInfo.ACTION_FOCUS, null);
      request(node, AccessibilityNodeInfo.ACTION_SET_TEXT, content);
      if (submit && !request(node, android.R.id.accessibilityActionImeEnter, null)) {
        press(node.view, KeyEvent.KEYCODE_ENTER);
      }
      return;
    }
    EditText field = (EditText) node.view;
    field.requestFocus();
    field.setText(text);
    field.setSelection(field.length());
    if (submit) {
      int action = field.getImeOptions() & EditorInfo.IME_MASK_ACTION;
      if (field.getImeActionId() != 0) {
        field.onEditorAction(field.getImeActionId());
      } else if (action > EditorInfo.IME_ACTION_NONE) {
        field.onEditorAction(action);
      } else {
        field.onEditorAction(EditorInfo.IME_ACTION_DONE);
      }
    }
  }

  /** Drags from the drawer's edge, which leaves a drawer shut if the app has locked it. */
  static void pullDrawer(Node node) {
    ViewGroup layout = (ViewGroup) node.view;
    boolean fromLeft = false;
    for (int i = 1; i < layout.getChildCount(); i++) {
      fromLeft |= layout.getChildAt(i).getLeft() < 0;
    }
    float y = layout.getHeight() / 2f;
    float start = fromLeft ? 1 : layout.getWidth() - 1;
    float stride = (fromLeft ? 1f : -1f) * layout.getWidth() / DRAG_MOVES;
    touch(layout, MotionEvent.ACTION_DOWN, start, y);
    for (int i = 1; i <= DRAG_MOVES; i++) {
      touch(layout, MotionEvent.ACTION_MOVE, start + i * stride, y);
    }
    touch(layout, MotionEvent.ACTION_UP, start + DRAG_MOVES * stride, y);
  }

  static void press(View view, int key) {
    view.dispatchKeyEvent(new KeyEvent(KeyEvent.ACTION_DOWN, key));
    view.dispatchKeyEvent(new KeyEvent(KeyEvent.ACTION_UP, key));
  }

  /** Asks a node to perform an accessibility action; false if it does not. */
  static boolean request(Node node, int action, Bundle arguments) {
    return node.info == null
        ? node.view.performAccessibilityAction(action, arguments)
        : VirtualReader.providerOf(node.view).performAction(node.virtualId, action, arguments);
  }

  /** For views that listen to touches, and rows whose list does so for them. */
  private static void touchCentre(View view, View receiver) {
    float x = view.getWidth() / 2f + (view == receiver ? 0 : view.getX());
    float y = view.getHeight() / 2f + (view == receiver ? 0 : view.getY());
    touch(receiver, MotionEvent.ACTION_DOWN, x, y);
    touch(receiver, MotionEvent.ACTION_UP, x, y);
  }

  private static void touch(View view, int action, float x, float y) {
    long now = SystemClock.uptimeMillis();
    MotionEvent event = MotionEvent.obtain(now, now, action, x, y, 0);
    event.setSource(InputDevice.SOURCE_TOUCHSCREEN);
    view.dispatchTouchEvent(event);
    event.recycle();
  }
}
