package org.droidlink.simulator.platform;

import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.robolectric.Shadows;
import org.robolectric.internal.ClassTracker;
import org.robolectric.internal.ShadowProvider;

/**
 * Which framework classes are shadowed, and by what.
 *
 * <p>Many of Robolectric's shadows only record calls for a test to assert on. Those give way to the
 * real code, which talks to our system services. Its stand-ins for hardware are kept.
 */
final class ShadowTable implements ShadowProvider {
  private static final String OURS = "org.droidlink.simulator.shadows.";
  private static final String ROBOLECTRIC = "org.robolectric.shadows.";

  /** Classes that run for real, with their nested classes, by simple name. */
  private static final Set<String> REAL =
      names(
          """
          AbsListView AbsSpinner AccessibilityNodeInfo AccessibilityRecord AccessibilityWindowInfo
          Activity ActivityGroup ActivityManager ActivityManagerNative ActivityTaskManager
          ActivityThread AdapterView AlertController AlertDialog Application
          ApplicationPackageManager ArrayAdapter AssetManager AsyncQueryHandler AsyncTask
          AsyncTaskLoader BackgroundThread BaseAdapter BroadcastReceiver Choreographer Compatibility
          CompoundButton ContentProvider ContentProviderClient ContentProviderOperation
          ContentProviderResult ContentResolver ContentUris ContextImpl ContextThemeWrapper
          ContextWrapper CookieManager CountDownTimer CursorWrapper DatePickerDialog Dialog Drawable
          EdgeEffect Filter GestureDetector GradientDrawable Instrumentation Intent IntentService
          JobScheduler JobSchedulerImpl JobService LinearLayout LinkMovementMethod ListPopupWindow
          ListView LoadedApk Looper Message Messenger MimeTypeMap NumberPicker PackageManager
          PendingIntent PermissionControllerManager PhoneWindow PopupMenu PopupWindow Preference
          ProgressDialog QueuedWork ResolveInfo Resources ResourcesImpl ResultReceiver
          SQLiteOpenHelper SatelliteManager ScaleGestureDetector ScrollView SearchManager SeekBar
          Service SharedPreferencesImpl SigningInfo StateListDrawable TabActivity TabHost TextUtils
          TextView TimePickerDialog TouchDelegate Trace ValueAnimator View ViewAnimator
          ViewConfiguration ViewGroup WallpaperManager WebView Window WindowManager
          WindowManagerGlobal WindowManagerImpl WindowOnBackInvokedDispatcher XmlBlock
          ZoomButtonsController
          """);

  /** Shadows that take the place of Robolectric's choice. */
  private static final Map<String, String> REPLACED =
      Map.ofEntries(
          Map.entry("android.app.UiAutomation", OURS + "InstrumentationShadows$Automation"),
          Map.entry("android.content.res.ApkAssets", OURS + "ResourceShadows$Apk"),
          Map.entry("android.content.res.AssetManager", OURS + "AssetManagerShadow"),
          Map.entry("android.content.res.StringBlock", OURS + "ResourceShadows$Strings"),
          Map.entry("android.content.res.XmlBlock", OURS + "ResourceShadows$Xml"),
          Map.entry("android.graphics.BitmapFactory", OURS + "ImageShadows$Factory"),
          Map.entry("android.graphics.HardwareRenderer", OURS + "RendererShadow"),
          Map.entry("android.graphics.ImageDecoder", OURS + "ImageShadows$Decoder"),
          Map.entry("android.graphics.Typeface", OURS + "TypefaceShadow"),
          Map.entry("android.graphics.animation.RenderNodeAnimator", OURS + "RenderAnimatorShadow"),
          Map.entry("android.net.ConnectivityManager", OURS + "ConnectivityShadow"),
          Map.entry("android.net.LocalServerSocket", OURS + "InstrumentationShadows$Listener"),
          Map.entry("android.net.LocalSocket", OURS + "InstrumentationShadows$Socket"),
          Map.entry("android.os.Environment", OURS + "EnvironmentShadow"),
          Map.entry("android.os.Environment.UserEnvironment", OURS + "EnvironmentShadow$User"),
          Map.entry("android.os.FileObserver", OURS + "FileObserverShadow"),
          Map.entry("android.os.FileUtils", OURS + "FileUtilsShadow"),
          Map.entry("android.os.MessageQueue", OURS + "MessageQueueShadow"),
          Map.entry("android.os.SystemClock", OURS + "SystemClockShadow"),
          Map.entry("android.util.Xml", OURS + "XmlShadow"),
          Map.entry("android.view.DisplayEventReceiver", OURS + "VsyncShadow"),
          Map.entry("android.view.ViewRootImpl", OURS + "ViewRootShadow"),
          Map.entry("android.webkit.WebViewFactory", OURS + "WebViewFactoryShadow"),
          Map.entry("android.widget.Toast", OURS + "ToastShadow"),
          Map.entry("android.widget.VideoView", OURS + "VideoViewShadow"),
          Map.entry("dalvik.system.DexFile", OURS + "DexFileShadow"),
          Map.entry("dalvik.system.VMRuntime", OURS + "RuntimeShadow"),
          Map.entry("libcore.io.Linux", OURS + "LinuxShadow"));

  /** Shadows whose state is the machine's rather than a process's, or that are not in use. */
  private static final Set<String> NEVER_RESET =
      names(
          """
          ShadowBuild ShadowChoreographer ShadowLegacyLooper ShadowLooper ShadowPausedLooper
          ShadowPausedSystemClock ShadowSystemProperties ShadowServiceManager
          """);

  private final ShadowProvider robolectric = new Shadows();
  private final List<Map.Entry<String, String>> shadows;
  private final Map<String, String> pickers = new HashMap<>(robolectric.getShadowPickerMap());
  private final Set<String> shadowed = new HashSet<>();
  private final Set<String> notReset = new HashSet<>();

  ShadowTable() {
    Map<Boolean, List<Map.Entry<String, String>>> byUse =
        robolectric.getShadows().stream()
            .collect(Collectors.partitioningBy(entry -> isKept(entry.getKey())));
    shadows = byUse.get(true);
    shadows.addAll(REPLACED.entrySet());
    pickers.keySet().removeIf(name -> !isKept(name.replace('$', '.')));
    shadows.forEach(entry -> shadowed.add(entry.getKey().replace('$', '.')));
    pickers.keySet().forEach(name -> shadowed.add(name.replace('$', '.')));
    byUse.get(false).forEach(entry -> notReset.add(entry.getValue()));
    NEVER_RESET.forEach(name -> notReset.add(ROBOLECTRIC + name));
  }

  /** Takes a binary class name. */
  boolean isShadowed(String name) {
    return shadowed.contains(name.replace('$', '.'));
  }

  @Override
  public void reset(ClassTracker loaded) {
    robolectric.reset(
        name ->
            name.startsWith(ROBOLECTRIC) && !notReset.contains(name) && loaded.isClassLoaded(name));
  }

  @Override
  public String[] getProvidedPackageNames() {
    return robolectric.getProvidedPackageNames();
  }

  @Override
  public Collection<Map.Entry<String, String>> getShadows() {
    return shadows;
  }

  @Override
  public Map<String, String> getShadowPickerMap() {
    return pickers;
  }

  private static boolean isKept(String canonicalName) {
    if (REPLACED.containsKey(canonicalName)) {
      return false;
    }
    for (String part : canonicalName.split("\\.")) {
      if (Character.isUpperCase(part.charAt(0))) {
        return !REAL.contains(part.split("\\$")[0]);
      }
    }
    return true;
  }

  private static Set<String> names(String list) {
    return Set.copyOf(Arrays.asList(list.strip().split("\\s+")));
  }
}
