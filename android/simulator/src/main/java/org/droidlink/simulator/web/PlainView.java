package org.droidlink.simulator.web;

import android.graphics.Rect;
import android.os.Handler;
import android.view.KeyEvent;
import android.view.View;
import android.view.ViewGroup;
import android.webkit.WebView;

/** The part of a {@code WebViewProvider.ViewDelegate} in which a WebView is like any view. */
public abstract class PlainView {
  final WebView.PrivateAccess access;

  PlainView(WebView.PrivateAccess access) {
    this.access = access;
  }

  public void setLayoutParams(ViewGroup.LayoutParams parameters) {
    access.super_setLayoutParams(parameters);
  }

  public boolean setFrame(int left, int top, int right, int bottom) {
    return access.super_setFrame(left, top, right, bottom);
  }

  public boolean dispatchKeyEvent(KeyEvent event) {
    return access.super_dispatchKeyEvent(event);
  }

  public boolean requestFocus(int direction, Rect previous) {
    return access.super_requestFocus(direction, previous);
  }

  public Handler getHandler(Handler own) {
    return own;
  }

  public View findFocus(View own) {
    return own;
  }
}
