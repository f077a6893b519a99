package org.droidlink.simulator.natives;

import android.graphics.Bitmap;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.IdentityHashMap;
import java.util.Map;

/** The pixels that native code has locked. Each bitmap's are a copy until its last unlock. */
final class Bitmaps {
  /** {@code AndroidBitmapFormat}. */
  private static final Map<Bitmap.Config, Integer> FORMATS =
      Map.of(
          Bitmap.Config.ARGB_8888, 1,
          Bitmap.Config.RGB_565, 4,
          Bitmap.Config.ALPHA_8, 8,
          Bitmap.Config.RGBA_F16, 9,
          Bitmap.Config.RGBA_1010102, 10);

  private static final int OPAQUE = 1;
  private static final int UNPREMULTIPLIED = 2;

  private record Locked(ByteBuffer pixels, int times) {}

  private final Map<Bitmap, Locked> locked = new IdentityHashMap<>();

  /** An {@code AndroidBitmapInfo}, or null. */
  static byte[] describe(Bitmap bitmap) {
    if (!isUsable(bitmap)) {
      return null;
    }
    ByteBuffer info = ByteBuffer.allocate(20).order(ByteOrder.nativeOrder());
    info.putInt(bitmap.getWidth()).putInt(bitmap.getHeight()).putInt(bitmap.getRowBytes());
    info.putInt(FORMATS.get(bitmap.getConfig()));
    info.putInt(!bitmap.hasAlpha() ? OPAQUE : bitmap.isPremultiplied() ? 0 : UNPREMULTIPLIED);
    return info.array();
  }

  /** Null if the bitmap has no pixels in memory. */
  synchronized ByteBuffer lock(Bitmap bitmap) {
    if (!isUsable(bitmap)) {
      return null;
    }
    Locked before = locked.get(bitmap);
    if (before == null) {
      before = new Locked(ByteBuffer.allocateDirect(bitmap.getByteCount()), 0);
      bitmap.copyPixelsToBuffer(before.pixels);
    }
    locked.put(bitmap, new Locked(before.pixels, before.times + 1));
    return before.pixels;
  }

  synchronized boolean unlock(Bitmap bitmap) {
    Locked before = locked.remove(bitmap);
    if (before == null || !isUsable(bitmap)) {
      return false;
    } else if (before.times > 1) {
      locked.put(bitmap, new Locked(before.pixels, before.times - 1));
    }
    bitmap.copyPixelsFromBuffer(before.pixels.rewind());
    return true;
  }

  private static boolean isUsable(Bitmap bitmap) {
    return bitmap != null
        && !bitmap.isRecycled()
        && bitmap.getConfig() != null
        && FORMATS.containsKey(bitmap.getConfig());
  }
}
