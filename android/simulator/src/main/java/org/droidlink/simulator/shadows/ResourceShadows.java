package org.droidlink.simulator.shadows;

import android.content.res.ApkAssets;
import android.content.res.loader.AssetsProvider;
import java.nio.file.Path;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadow.api.Shadow;
import org.robolectric.util.ReflectionHelpers;
import org.robolectric.util.ReflectionHelpers.ClassParameter;

/** The classes beside {@link AssetManagerShadow}'s that call Android's native resource code. */
public final class ResourceShadows {
  private ResourceShadows() {}

  /** Finds the framework's resources where DroidLink has unpacked them. */
  @Implements(value = ApkAssets.class, callNativeMethodsByDefault = true)
  public static final class Apk {
    private static final String FRAMEWORK = "/system/framework/framework-res.apk";

    @Implementation
    protected static long nativeLoad(int format, String path, int flags, AssetsProvider provider) {
      String resources =
          Path.of(System.getProperty("droidlink.native"), "framework-res.apk").toString();
      return ReflectionHelpers.callStaticMethod(
          ApkAssets.class,
          Shadow.directNativeMethodName(ApkAssets.class.getName(), "nativeLoad"),
          ClassParameter.from(int.class, format),
          ClassParameter.from(String.class, path.equals(FRAMEWORK) ? resources : path),
          ClassParameter.from(int.class, flags),
          ClassParameter.from(AssetsProvider.class, provider));
    }

    /** Staged APKs never change. The native method expects ART's way of calling it. */
    @Implementation
    protected static boolean nativeIsUpToDate(long assets) {
      return true;
    }
  }

  /** Only turns the native methods on. */
  @Implements(className = "android.content.res.StringBlock", callNativeMethodsByDefault = true)
  public static final class Strings {}

  /** Only turns the native methods on. */
  @Implements(className = "android.content.res.XmlBlock", callNativeMethodsByDefault = true)
  public static final class Xml {}
}
