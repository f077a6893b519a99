package org.droidlink.simulator.platform;

import android.graphics.Bitmap;
import android.graphics.Color;
import android.graphics.HardwareRenderer;
import android.graphics.PixelFormat;
import android.graphics.RecordingCanvas;
import android.graphics.Rect;
import android.graphics.RenderNode;
import android.media.Image;
import android.media.ImageReader;
import android.view.View;
import android.view.WindowManager;
import java.util.List;
import org.droidlink.simulator.shadows.ViewRootShadow;

/** Turns windows into pixels with Android's renderer, shadows and rounded corners included. */
public final class Compositor {
  // The platform theme's light source, in density-independent pixels.
  private static final float LIGHT_HEIGHT = 500;
  private static final float LIGHT_RADIUS = 800;
  private static final float AMBIENT_SHADOW = 0.039f;
  private static final float SPOT_SHADOW = 0.19f;

  private final Rect bounds;
  private final ImageReader frames;
  private final HardwareRenderer renderer = new HardwareRenderer();
  private final RenderNode scene = new RenderNode("display");

  /** Prepares to draw {@code display}. */
  public Compositor(Display display) {
    bounds = display.bounds();
    float density = display.metrics().density;
    frames = ImageReader.newInstance(bounds.width(), bounds.height(), PixelFormat.RGBA_8888, 1);
    scene.setPosition(bounds);
    renderer.setSurface(frames.getSurface());
    renderer.setLightSourceGeometry(
        bounds.centerX(), 0, LIGHT_HEIGHT * density, LIGHT_RADIUS * density);
    renderer.setLightSourceAlpha(AMBIENT_SHADOW, SPOT_SHADOW);
    renderer.setContentRoot(scene);
  }

  /** Draws {@code windows} from back to front. Main thread only. */
  public Bitmap draw(List<View> windows) {
    windows.forEach(ViewRootShadow::record);
    RecordingCanvas canvas = scene.beginRecording();
    try {
      canvas.drawColor(Color.WHITE);
      windows.forEach(window -> place(window, canvas));
    } finally {
      scene.endRecording();
    }
    // The renderer would skip a frame that follows the last too closely.
    renderer.forceDrawNextFrame();
    renderer
        .createRenderRequest()
        .setVsyncTime(System.nanoTime())
        .setWaitForPresent(true)
        .syncAndDraw();
    Bitmap bitmap = Bitmap.createBitmap(bounds.width(), bounds.height(), Bitmap.Config.ARGB_8888);
    try (Image image = frames.acquireNextImage()) {
      bitmap.copyPixelsFromBuffer(image.getPlanes()[0].getBuffer());
    }
    bitmap.setHasAlpha(false);
    return bitmap;
  }

  private static void place(View window, RecordingCanvas canvas) {
    WindowManager.LayoutParams attributes = (WindowManager.LayoutParams) window.getLayoutParams();
    if ((attributes.flags & WindowManager.LayoutParams.FLAG_DIM_BEHIND) != 0) {
      canvas.drawColor(Color.argb(attributes.dimAmount, 0f, 0f, 0f));
    }
    int[] corner = window.getLocationOnScreen();
    canvas.save();
    canvas.translate(corner[0] - window.getX(), corner[1] - window.getY());
    if (window.canHaveDisplayList()) {
      canvas.enableZ();
      canvas.drawRenderNode(window.updateDisplayListIfDirty());
      canvas.disableZ();
    } else {
      window.draw(canvas);
    }
    canvas.restore();
  }
}
