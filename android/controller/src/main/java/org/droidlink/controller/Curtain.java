package org.droidlink.controller;

import android.app.Activity;
import android.content.res.TypedArray;
import android.graphics.Color;
import android.graphics.drawable.ColorDrawable;
import android.graphics.drawable.Drawable;
import android.view.View;
import java.util.HashMap;
import java.util.Map;

/** Hides the screens that a link passes through. As an overlay, it changes no view of the app. */
final class Curtain {
  private final Map<View, Drawable> drawn = new HashMap<>();

  /** False if it was drawn already. */
  boolean draw(Activity activity, View window) {
    boolean isNew = !drawn.containsKey(window);
    if (isNew) {
      TypedArray theme =
          activity.obtainStyledAttributes(new int[] {android.R.attr.colorBackground});
      Drawable cloth = new ColorDrawable(theme.getColor(0, Color.WHITE) | Color.BLACK);
      theme.recycle();
      // The window may have no size yet.
      cloth.setBounds(0, 0, Short.MAX_VALUE, Short.MAX_VALUE);
      window.getOverlay().add(cloth);
      window.setTag(LinkRunner.AT_WORK, true);
      drawn.put(window, cloth);
    }
    return isNew;
  }

  void lift() {
    for (View window : drawn.keySet()) {
      window.getOverlay().remove(drawn.get(window));
      window.setTag(LinkRunner.AT_WORK, null);
    }
    drawn.clear();
  }
}
