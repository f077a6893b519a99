package org.droidlink.simulator.shadows;

import android.content.res.AssetManager.AssetInputStream;
import android.graphics.Bitmap;
import android.graphics.BitmapFactory;
import android.graphics.ImageDecoder;
import android.graphics.Rect;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import javax.imageio.ImageIO;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadow.api.Shadow;
import org.robolectric.util.ReflectionHelpers;
import org.robolectric.util.ReflectionHelpers.ClassParameter;

/**
 * Decodes images natively. The native library lacks GIF, so an asset's first frame is made a PNG.
 */
public final class ImageShadows {
  private static final String GIF = "GIF8";

  private ImageShadows() {}

  /** Leaves other assets unread, as Android does, so that one stream can be decoded twice. */
  @Implements(value = BitmapFactory.class, callNativeMethodsByDefault = true)
  public static final class Factory {
    @Implementation
    protected static Bitmap decodeStream(
        InputStream in, Rect padding, BitmapFactory.Options options) {
      InputStream decodable;
      try {
        boolean convert = in instanceof AssetInputStream asset && isGif(asset);
        decodable = convert ? new ByteArrayInputStream(toPng(in)) : in;
      } catch (IOException unreadable) {
        return null;
      }
      return Shadow.directlyOn(
          BitmapFactory.class,
          "decodeStream",
          ClassParameter.from(InputStream.class, decodable),
          ClassParameter.from(Rect.class, padding),
          ClassParameter.from(BitmapFactory.Options.class, options));
    }
  }

  /** Loads drawables. */
  @Implements(value = ImageDecoder.class, callNativeMethodsByDefault = true)
  public static final class Decoder {
    @Implementation
    protected static ImageDecoder createFromAsset(
        AssetInputStream asset, boolean preferAnimation, ImageDecoder.Source source)
        throws IOException {
      try (asset) {
        byte[] image = isGif(asset) ? toPng(asset) : asset.readAllBytes();
        return ReflectionHelpers.callStaticMethod(
            ImageDecoder.class,
            "createFromStream",
            ClassParameter.from(InputStream.class, new ByteArrayInputStream(image)),
            ClassParameter.from(boolean.class, true),
            ClassParameter.from(boolean.class, preferAnimation),
            ClassParameter.from(ImageDecoder.Source.class, source));
      } catch (RuntimeException e) {
        if (e.getCause() instanceof IOException undecodable) {
          throw undecodable;
        }
        throw e;
      }
    }
  }

  private static boolean isGif(AssetInputStream asset) throws IOException {
    asset.mark(GIF.length());
    byte[] magic = asset.readNBytes(GIF.length());
    asset.reset();
    return GIF.equals(new String(magic, StandardCharsets.US_ASCII));
  }

  private static byte[] toPng(InputStream gif) throws IOException {
    ImageIO.setUseCache(false);
    BufferedImage frame = ImageIO.read(gif);
    if (frame == null) {
      throw new IOException("not a GIF image");
    }
    ByteArrayOutputStream png = new ByteArrayOutputStream();
    ImageIO.write(frame, "png", png);
    return png.toByteArray();
  }
}
