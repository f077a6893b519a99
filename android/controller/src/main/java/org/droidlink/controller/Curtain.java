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

  void draw(Activity activity, View window) {
    if (!drawn.containsKey(window)) {
      TypedArray theme =
          activity.obtainStyledAttributes(new int[] {android.R.attr.colorBackground});
      Drawable cloth = new ColorDrawable(theme.getColor(0, Color.WHITE) | Color.BLACK);
      theme.recycle();
      // The window may have no size yet.
      cloth.setBounds(0, 0, Short.MAX_VALUE, Short.MAX_VALUE);
      window.getOverlay().add(cloth);
      drawn.put(window, cloth);
    }
  }

  void lift() {
    for (View window : drawn.keySet()) {
      window.getOverlay().remove(drawn.get(window));
    }
    drawn.clear();
  }
}
