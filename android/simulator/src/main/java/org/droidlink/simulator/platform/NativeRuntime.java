package org.droidlink.simulator.platform;

import android.graphics.Typeface;
import android.text.Hyphenator;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicReference;
import org.robolectric.nativeruntime.DefaultNativeRuntimeLoader;
import org.robolectric.util.ReflectionHelpers;

/**
 * Loads Android's native graphics, SQLite and resource code from a folder that DroidLink unpacked
 * once. Robolectric's own loader would unpack 250 MB for each confined JVM.
 */
final class NativeRuntime extends DefaultNativeRuntimeLoader {
  private static final List<String> RESOURCE_CLASSES =
      List.of(
          "android.content.res.ApkAssets",
          "android.content.res.AssetManager",
          "android.content.res.StringBlock",
          "android.content.res.XmlBlock");

  private NativeRuntime() {}

  static void load(Path folder) {
    NativeRuntime runtime = new NativeRuntime();
    AtomicReference<Object> chosen =
        ReflectionHelpers.getStaticField(DefaultNativeRuntimeLoader.class, "nativeRuntimeLoader");
    chosen.set(runtime);
    loaded.set(true);
    runtime.loadFrom(folder);
  }

  @SuppressWarnings("restricted") // JDK 24 and later; the launcher enables native access.
  private void loadFrom(Path folder) {
    List<String> core = new ArrayList<>(getCoreClassNatives());
    core.addAll(RESOURCE_CLASSES);
    System.setProperty(
        "robolectric.nativeruntime.fontdir", folder.resolve("fonts") + File.separator);
    System.setProperty("icu.data.path", folder.resolve("icu").toFile().listFiles()[0].getPath());
    System.setProperty("icu.locale.default", Locale.getDefault().toLanguageTag());
    System.setProperty("use_base_native_hostruntime", "true");
    System.setProperty("core_native_classes", String.join(",", core));
    System.setProperty("graphics_native_classes", String.join(",", getGraphicsNatives()));
    System.setProperty("method_binding_format", METHOD_BINDING_FORMAT);
    System.load(folder.resolve(libraryName()).toString());
    invokeDeferredStaticInitializers();
    setNativeSystemProperty("ro.hyphen.data.dir", folder.resolve("hyphen-data").toString());
    Typeface.loadPreinstalledSystemFontMap();
    Hyphenator.init();
  }
}
