package org.droidlink.agent;

import android.graphics.Bitmap;
import android.graphics.Canvas;
import android.graphics.Color;
import android.graphics.Rect;
import android.graphics.RectF;
import android.graphics.drawable.Animatable;
import android.graphics.drawable.Drawable;
import android.view.WindowManager.LayoutParams;
import android.widget.ImageButton;
import android.widget.ImageView;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Node;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/**
 * Finds the pictures that may be a page's content, as the model's {@code Figure}, and draws them.
 */
final class Figures {
  /** In dp. Anything smaller is an icon or a rule. */
  private static final int SHORTEST_SIDE = 80;

  /** In pixels. */
  private static final int LONGEST_SIDE = 2048;

  private static final int MAX_FIGURES = 32;

  private final JSONArray figures = new JSONArray();
  private final Layer layer;
  private final float density;

  Figures(Layer layer) {
    this.layer = layer;
    density = layer.activity.getResources().getDisplayMetrics().density;
  }

  JSONArray all() {
    return figures;
  }

  /**
   * A picture in a list's item belongs to the page that it leads to, and a small one to its row.
   */
  void read(Node node, Items items) throws JSONException {
    boolean isPicture =
        node.info != null
            ? node.type.endsWith(".ImageView") && isLarge(new RectF(node.bounds))
            : showsStillPicture(node) && isLarge(shown((ImageView) node.view));
    boolean isThumbnail =
        node.row != null
            && !node.row.texts().isEmpty()
            && 2 * node.bounds.width() < node.row.bounds.width();
    if (isPicture && !isThumbnail && !items.contain(node)) {
      add(node.bounds, node.description);
    }
  }

  /** Takes a figure as {@code reader.js} gives it, with bounds in widths of its WebView. */
  void read(Node webView, JSONObject figure) throws JSONException {
    Rect box = scaled(figure.getJSONArray("bounds"), webView.bounds.width());
    box.offset(webView.bounds.left, webView.bounds.top);
    if (isLarge(new RectF(box))) {
      add(box, Texts.clean(figure.optString("description")));
    }
  }

  /**
   * Main thread only. The image view at {@code bounds}, drawn alone; null if there is none, or if
   * it is covered.
   */
  Bitmap draw(JSONArray bounds) {
    Node front = null;
    for (Node node : layer.nodes) {
      if (showsStillPicture(node) && inDp(node.bounds).equals(scaled(bounds, 1))) {
        front = node;
      } else if (front != null && covers(node, front)) {
        front = null;
      }
    }
    try {
      return front == null ? null : draw(front);
    } catch (RuntimeException onTheGpuOrRecycled) {
      return null;
    }
  }

  /** Whether a later view may hide most of a picture, as a spoiler's or a paywall's does. */
  private static boolean covers(Node later, Node picture) {
    Rect common = new Rect(picture.bounds);
    return (later.view.getBackground() != null || later.view instanceof ImageView)
        && common.intersect(later.bounds)
        && 2L * common.width() * common.height()
            > (long) picture.bounds.width() * picture.bounds.height();
  }

  private boolean isSecure() {
    return (layer.activity.getWindow().getAttributes().flags & LayoutParams.FLAG_SECURE) != 0;
  }

  /** The part of a view that its picture fills, which may be an icon in the middle. */
  private static RectF shown(ImageView view) {
    RectF shown = new RectF(view.getDrawable().getBounds());
    view.getImageMatrix().mapRect(shown);
    shown.offset(view.getPaddingLeft(), view.getPaddingTop());
    return shown.intersect(0, 0, view.getWidth(), view.getHeight()) ? shown : new RectF();
  }

  private static Bitmap draw(Node node) {
    ImageView view = (ImageView) node.view;
    RectF shown = shown(view);
    float scale = Math.min(1, LONGEST_SIDE / Math.max(shown.width(), shown.height()));
    Bitmap bitmap =
        Bitmap.createBitmap(
            (int) (shown.width() * scale), (int) (shown.height() * scale), Bitmap.Config.ARGB_8888);
    Canvas canvas = new Canvas(bitmap);
    canvas.drawColor(Color.WHITE);
    canvas.scale(scale, scale);
    canvas.translate(-shown.left, -shown.top);
    drawBehind(node, node.parent, canvas);
    view.draw(canvas);
    return bitmap;
  }

  /** A picture may be transparent, and drawn for the backgrounds of the views around it. */
  private static void drawBehind(Node picture, Node around, Canvas canvas) {
    if (around == null) {
      return;
    }
    drawBehind(picture, around.parent, canvas);
    Drawable background = around.view.getBackground();
    if (background != null) {
      // One below the fold is taken as if it had just been scrolled into sight.
      int top = Math.min(picture.bounds.top, around.bounds.bottom - picture.bounds.height());
      canvas.save();
      canvas.translate(around.bounds.left - picture.bounds.left, around.bounds.top - top);
      background.setBounds(0, 0, around.view.getWidth(), around.view.getHeight());
      background.draw(canvas);
      canvas.restore();
    }
  }

  /** The part of a screenshot at {@code bounds}; one pixel if much of that is out of sight. */
  Bitmap cut(Bitmap screenshot, JSONArray bounds) {
    Rect whole = scaled(bounds, density);
    Rect part = new Rect(whole);
    boolean isInSight =
        part.intersect(0, 0, screenshot.getWidth(), screenshot.getHeight())
            && !part.isEmpty()
            && 4L * part.width() * part.height() >= 3L * whole.width() * whole.height();
    return isInSight
        ? Bitmap.createBitmap(screenshot, part.left, part.top, part.width(), part.height())
        : Bitmap.createBitmap(1, 1, Bitmap.Config.ARGB_8888);
  }

  private static boolean showsStillPicture(Node node) {
    if (node.info != null
        || !(node.view instanceof ImageView)
        || node.view instanceof ImageButton) {
      return false;
    }
    Drawable picture = ((ImageView) node.view).getDrawable();
    return picture != null
        && !(picture instanceof Animatable && ((Animatable) picture).isRunning());
  }

  private boolean isLarge(RectF box) {
    return Math.min(box.width(), box.height()) >= SHORTEST_SIDE * density;
  }

  private void add(Rect pixels, String description) throws JSONException {
    if (figures.length() < MAX_FIGURES && !isSecure()) {
      Rect box = inDp(pixels);
      JSONArray bounds = new JSONArray().put(box.left).put(box.top).put(box.right).put(box.bottom);
      figures.put(new JSONObject().put("bounds", bounds).put("description", description));
    }
  }

  private Rect inDp(Rect box) {
    return new Rect(
        Math.round(box.left / density),
        Math.round(box.top / density),
        Math.round(box.right / density),
        Math.round(box.bottom / density));
  }

  private static Rect scaled(JSONArray bounds, float factor) {
    int[] sides = new int[4];
    for (int side = 0; side < sides.length; side++) {
      sides[side] = Math.round((float) bounds.optDouble(side) * factor);
    }
    return new Rect(sides[0], sides[1], sides[2], sides[3]);
  }
}
