package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.json;

import android.graphics.Bitmap;
import android.graphics.BitmapFactory;
import android.graphics.Canvas;
import android.graphics.Color;
import android.graphics.Rect;
import android.util.DisplayMetrics;
import android.view.View;
import android.webkit.WebView;
import java.util.Base64;
import org.json.JSONObject;

/** Gives a page its view's size, and draws it. Pixels are fetched only for screenshots. */
public final class Surface extends PlainView {
  /** Of views that have left their windows, and may come back. */
  private static final int KEPT_PAGES = 3;

  private final WebView view;
  private final Tab tab;
  private int background = Color.WHITE;
  private Bitmap picture;

  /** In CSS pixels. */
  private volatile int contentHeight;

  private volatile boolean wrapsContent;
  private volatile String sent = "";

  Surface(WebView view, WebView.PrivateAccess access, Tab tab) {
    super(access);
    this.view = view;
    this.tab = tab;
    tab.on(Tab.SUSPENDED, unused -> sent = "");
  }

  /** Fills the width, and is as tall as its page unless told otherwise. */
  public void onMeasure(int widthSpec, int heightSpec) {
    wrapsContent = View.MeasureSpec.getMode(heightSpec) != View.MeasureSpec.EXACTLY;
    int height = Math.round(contentHeight * display().density);
    access.setMeasuredDimension(
        View.MeasureSpec.getSize(widthSpec), View.resolveSize(height, heightSpec));
  }

  /** Lays the page out anew. */
  public void onSizeChanged(int width, int height, int oldWidth, int oldHeight) {
    if (tab.isOpen()) {
      tab.post(this::resize);
    }
  }

  /** Loads a suspended page again. */
  public void onAttachedToWindow() {
    tab.threads.detached.remove(tab);
    tab.owner.resume();
  }

  /** Few apps destroy their WebViews, and each page holds a process of the browser's. */
  public void onDetachedFromWindow() {
    tab.threads.detached.add(tab);
    if (tab.threads.detached.size() > KEPT_PAGES) {
      Tab oldest = tab.threads.detached.remove();
      oldest.post(oldest::suspend);
    }
  }

  /** The colour behind the page. */
  public void setBackgroundColor(int color) {
    background = color;
  }

  /** Draws the page as the last screenshot found it. */
  public void onDraw(Canvas canvas) {
    if (picture != null) {
      canvas.save();
      canvas.clipRect(0, 0, view.getWidth(), view.getHeight());
      canvas.drawColor(background);
      int height = picture.getHeight() * view.getWidth() / picture.getWidth();
      canvas.drawBitmap(picture, null, new Rect(0, 0, view.getWidth(), height), null);
      canvas.restore();
    }
  }

  int contentHeight() {
    return contentHeight;
  }

  /**
   * A view that follows its page's height gives it the display's, or each would chase the other.
   */
  void resize() {
    DisplayMetrics display = display();
    int width = view.getWidth() > 0 ? view.getWidth() : display.widthPixels;
    int height = view.getHeight() > 0 && !wrapsContent ? view.getHeight() : display.heightPixels;
    JSONObject metrics =
        json(
            "width", (int) Math.ceil(width / display.density),
            "height", (int) Math.ceil(Math.min(height, display.heightPixels) / display.density),
            "deviceScaleFactor", (double) display.density,
            "mobile", tab.owner.getSettings().getUseWideViewPort());
    if (!sent.equals(metrics.toString())) {
      sent = metrics.toString();
      tab.send("Emulation.setDeviceMetricsOverride", metrics);
    }
  }

  /** Main thread only. */
  void onChanged(int height) {
    boolean grows = wrapsContent && height != contentHeight;
    contentHeight = height;
    if (grows) {
      view.requestLayout();
    }
    view.setWillNotDraw(false);
    view.invalidate();
  }

  /** Main thread only. */
  void capture() {
    if (!view.isShown() || view.getWidth() == 0 || !tab.isOpen()) {
      return;
    }
    JSONObject clear = json("color", json("r", 0, "g", 0, "b", 0, "a", 0));
    tab.send("Emulation.setDefaultBackgroundColorOverride", clear);
    JSONObject shot = tab.call("Page.captureScreenshot", json("optimizeForSpeed", true));
    byte[] png = Base64.getDecoder().decode(shot.optString("data"));
    picture = png.length == 0 ? null : BitmapFactory.decodeByteArray(png, 0, png.length);
    onChanged(contentHeight);
  }

  private DisplayMetrics display() {
    return view.getResources().getDisplayMetrics();
  }
}
