package org.droidlink.simulator.platform;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.droidlink.simulator.boot.PlatformLoader;
import org.robolectric.RuntimeEnvironment;
import org.robolectric.android.AndroidSdkShadowMatcher;
import org.robolectric.annotation.GraphicsMode;
import org.robolectric.annotation.LooperMode;
import org.robolectric.annotation.ResourcesMode;
import org.robolectric.annotation.SQLiteMode;
import org.robolectric.config.ConfigurationRegistry;
import org.robolectric.interceptors.AndroidInterceptors;
import org.robolectric.internal.bytecode.Interceptor;
import org.robolectric.internal.bytecode.Interceptors;
import org.robolectric.internal.bytecode.InvokeDynamicSupport;
import org.robolectric.internal.bytecode.RobolectricInternals;
import org.robolectric.internal.bytecode.ShadowMap;
import org.robolectric.internal.bytecode.ShadowWrangler;
import org.robolectric.util.PerfStatsCollector;
import org.robolectric.util.ReflectionHelpers;

/** Brings up Android's framework on Robolectric, without its test runner. */
public final class Platform {
  private static final int API_LEVEL = 35;
  private static final ShadowTable SHADOWS = new ShadowTable();

  private Platform() {}

  /** The loader of the framework and of the simulator. */
  public static PlatformLoader loader() {
    return (PlatformLoader) Platform.class.getClassLoader();
  }

  /** Tells the loader which classes to leave to their shadows. */
  public static void declareShadows() {
    loader().setShadowed(SHADOWS::isShadowed);
  }

  /** Must come before any use of a framework class. */
  @SuppressWarnings("deprecation") // Robolectric still asks for the SQLite mode.
  public static void boot(Path frameworkJar, Path nativeFolder) {
    declareShadows();
    PerfStatsCollector.getInstance().setEnabled(false);
    ConfigurationRegistry.instance =
        new ConfigurationRegistry(
            Map.of(
                LooperMode.Mode.class, LooperMode.Mode.PAUSED,
                GraphicsMode.Mode.class, GraphicsMode.Mode.NATIVE,
                SQLiteMode.Mode.class, SQLiteMode.Mode.NATIVE,
                ResourcesMode.Mode.class, ResourcesMode.Mode.NATIVE));
    Interceptors interceptors = interceptors();
    ShadowWrangler wrangler =
        new ShadowWrangler(
            ShadowMap.createFromShadowProviders(List.of(SHADOWS)),
            new AndroidSdkShadowMatcher(API_LEVEL),
            interceptors,
            List.of());
    ReflectionHelpers.setStaticField(RobolectricInternals.class, "classHandler", wrangler);
    ReflectionHelpers.setStaticField(RobolectricInternals.class, "classLoader", loader());
    ReflectionHelpers.setStaticField(InvokeDynamicSupport.class, "INTERCEPTORS", interceptors);
    ReflectionHelpers.setStaticField(RuntimeEnvironment.class, "apiLevel", API_LEVEL);
    RuntimeEnvironment.setAndroidFrameworkJarPath(frameworkJar);
    NativeRuntime.load(nativeFolder);
  }

  /** Makes Robolectric's stand-ins for hardware and services forget the last process. */
  static void resetShadows() {
    SHADOWS.reset(loader()::isLoaded);
  }

  private static Interceptors interceptors() {
    List<Interceptor> all = new ArrayList<>(AndroidInterceptors.all());
    all.removeIf(AndroidInterceptors.SystemTimeInterceptor.class::isInstance);
    all.add(new ClockInterceptor());
    return new Interceptors(all);
  }
}
