package org.droidlink.instrumentation;

import android.app.Activity;
import android.graphics.Bitmap;
import android.graphics.Color;
import android.graphics.Rect;
import android.view.View;
import android.view.WindowManager;

/**
 * Takes pictures of the app alone. They are published, so nothing of the owner's may be in them.
 */
final class Screenshots {
  private static final int MAX_WIDTH = 1080;

  private final Activities activities;
  private final MainThread main;
  private final Console console;

  Screenshots(Activities activities, MainThread main, Console console) {
    this.activities = activities;
    this.main = main;
    this.console = console;
  }

  /** The display without the system's bars; blank if it shows something else, or a secret. */
  Bitmap take() {
    Rect area = main.get(this::publicArea);
    Bitmap display = area == null ? null : console.capture();
    if (display == null || !area.intersect(0, 0, display.getWidth(), display.getHeight())) {
      Bitmap blank = Bitmap.createBitmap(1, 1, Bitmap.Config.ARGB_8888);
      blank.eraseColor(Color.WHITE);
      return blank;
    }
    // The pixels of a hardware bitmap cannot be read.
    Bitmap copy = display.copy(Bitmap.Config.ARGB_8888, false);
    Bitmap part = Bitmap.createBitmap(copy, area.left, area.top, area.width(), area.height());
    int width = Math.min(area.width(), MAX_WIDTH);
    return Bitmap.createScaledBitmap(part, width, area.height() * width / area.width(), true);
  }

  /** Null unless the app is in front and allows screenshots. */
  private Rect publicArea() {
    Activity front = activities.front();
    if (front == null
        || Windows.all().stream().noneMatch(View::hasWindowFocus)
        || (front.getWindow().getAttributes().flags & WindowManager.LayoutParams.FLAG_SECURE)
            != 0) {
      return null;
    }
    Rect area = new Rect();
    front.getWindow().getDecorView().getWindowVisibleDisplayFrame(area);
    return area;
  }
}
