package org.droidlink.simulator.shadows;

import android.content.res.AssetManager;
import android.graphics.Typeface;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadow.api.Shadow;
import org.robolectric.shadows.ShadowNativeTypeface;
import org.robolectric.util.ReflectionHelpers.ClassParameter;

/** Reads each font asset once. Android maps the file, so apps ask for it anew for every row. */
@Implements(value = Typeface.class, callNativeMethodsByDefault = true)
public final class TypefaceShadow extends ShadowNativeTypeface {
  private static final Map<String, Typeface> ASSETS = new ConcurrentHashMap<>();

  /** Forgets the fonts of the build that was installed. */
  public static void forgetAssets() {
    ASSETS.clear();
  }

  @Implementation
  protected static Typeface createFromAsset(AssetManager assets, String path) {
    return ASSETS.computeIfAbsent(
        path,
        key ->
            Shadow.directlyOn(
                Typeface.class,
                "createFromAsset",
                ClassParameter.from(AssetManager.class, assets),
                ClassParameter.from(String.class, path)));
  }
}
