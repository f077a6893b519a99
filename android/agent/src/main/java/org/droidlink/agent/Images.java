package org.droidlink.agent;

import android.content.Context;
import android.graphics.Bitmap;
import android.graphics.Canvas;
import android.graphics.Color;
import android.graphics.Rect;
import android.graphics.drawable.Animatable;
import android.graphics.drawable.Drawable;
import android.widget.ImageView;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.droidlink.controller.Node;

/** Icons, pixels and the fingerprints of pictures. */
final class Images {
  private static final int ICON_SIDE = 192;
  private static final int FINGERPRINT_SIDE = 16;

  /** A picture is large if it fills at least one part in this many of its window. */
  private static final int LARGE = 8;

  private Images() {}

  static Bitmap icon(Context app) {
    Drawable icon = app.getApplicationInfo().loadIcon(app.getPackageManager());
    icon.setBounds(0, 0, ICON_SIDE, ICON_SIDE);
    return draw(icon, ICON_SIDE);
  }

  static byte[] rgba(Bitmap bitmap) {
    ByteBuffer bytes = ByteBuffer.allocate(bitmap.getWidth() * bitmap.getHeight() * Integer.BYTES);
    // An opaque bitmap's own bytes will do. Others have their colours multiplied by alpha.
    if (!bitmap.hasAlpha()
        && bitmap.getConfig() == Bitmap.Config.ARGB_8888
        && bitmap.getByteCount() == bytes.capacity()) {
      bitmap.copyPixelsToBuffer(bytes);
      return storesBlueFirst() ? swapRedAndBlue(bytes.array()) : bytes.array();
    }
    int[] pixels = pixels(bitmap);
    for (int i = 0; i < pixels.length; i++) {
      pixels[i] = Integer.rotateLeft(pixels[i], 8);
    }
    bytes.asIntBuffer().put(pixels);
    return bytes.array();
  }

  /** Android keeps red first in memory, but its graphics code for desktops does not. */
  private static boolean storesBlueFirst() {
    Bitmap blue = Bitmap.createBitmap(1, 1, Bitmap.Config.ARGB_8888);
    blue.eraseColor(Color.BLUE);
    ByteBuffer pixel = ByteBuffer.allocate(Integer.BYTES);
    blue.copyPixelsToBuffer(pixel);
    return pixel.get(0) != 0;
  }

  private static byte[] swapRedAndBlue(byte[] pixels) {
    for (int i = 0; i < pixels.length; i += Integer.BYTES) {
      byte first = pixels[i];
      pixels[i] = pixels[i + 2];
      pixels[i + 2] = first;
    }
    return pixels;
  }

  /** Null unless the node shows a large, still picture. */
  static String fingerprint(Node node, Rect window) {
    long area = (long) node.bounds.width() * node.bounds.height();
    if (!(node.view instanceof ImageView)
        || area * LARGE < (long) window.width() * window.height()) {
      return null;
    }
    Drawable picture = ((ImageView) node.view).getDrawable();
    if (picture == null || picture instanceof Animatable || picture.getBounds().isEmpty()) {
      return null;
    }
    try {
      return Integer.toHexString(Arrays.hashCode(pixels(draw(picture, FINGERPRINT_SIDE))));
    } catch (IllegalArgumentException onTheGpu) {
      return null;
    }
  }

  private static Bitmap draw(Drawable drawable, int side) {
    Bitmap bitmap = Bitmap.createBitmap(side, side, Bitmap.Config.ARGB_8888);
    Canvas canvas = new Canvas(bitmap);
    Rect bounds = drawable.getBounds();
    canvas.scale((float) side / bounds.width(), (float) side / bounds.height());
    canvas.translate(-bounds.left, -bounds.top);
    drawable.draw(canvas);
    return bitmap;
  }

  private static int[] pixels(Bitmap bitmap) {
    int width = bitmap.getWidth();
    int[] pixels = new int[width * bitmap.getHeight()];
    bitmap.getPixels(pixels, 0, width, 0, 0, width, bitmap.getHeight());
    return pixels;
  }
}
