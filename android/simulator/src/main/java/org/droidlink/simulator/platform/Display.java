package org.droidlink.simulator.platform;

import android.app.WindowConfiguration;
import android.content.res.Configuration;
import android.graphics.Bitmap;
import android.graphics.Rect;
import android.os.Build;
import android.util.DisplayMetrics;
import android.view.Surface;
import java.util.Locale;
import org.droidlink.simulator.kernel.Exit;
import org.robolectric.android.Bootstrap;

/** The simulated phone's screen and language. */
public final class Display {
  private static final String DEFAULTS = "en-rUS-w360dp-h720dp-hdpi";

  private final Configuration configuration = new Configuration();
  private final DisplayMetrics metrics = new DisplayMetrics();
  private volatile Locale language;

  /** Applies resource qualifiers, such as {@code fr-w600dp}, over the defaults. */
  public Display(String qualifiers) {
    String all = qualifiers.isEmpty() ? DEFAULTS : DEFAULTS + " +" + qualifiers;
    try {
      Bootstrap.applyQualifiers(all, Build.VERSION.SDK_INT, configuration, metrics);
    } catch (IllegalArgumentException e) {
      Exit.unavailable(
          "`"
              + qualifiers
              + "` is no list of Android resource qualifiers, such as fr-w600dp-xhdpi");
    }
    configuration.fontScale = 1;
    configuration.smallestScreenWidthDp =
        Math.min(configuration.screenWidthDp, configuration.screenHeightDp);
    WindowConfiguration window = configuration.windowConfiguration;
    window.setBounds(bounds());
    window.setAppBounds(bounds());
    window.setMaxBounds(bounds());
    window.setRotation(Surface.ROTATION_0);
    window.setDisplayRotation(Surface.ROTATION_0);
    window.setWindowingMode(WindowConfiguration.WINDOWING_MODE_FULLSCREEN);
  }

  /** Sets the language of the next process; null for that of the qualifiers. */
  public void setLanguage(Locale language) {
    this.language = language;
  }

  /** In pixels. */
  public Rect bounds() {
    return new Rect(0, 0, metrics.widthPixels, metrics.heightPixels);
  }

  /** A copy that the app may change. */
  public Configuration configuration() {
    Configuration copy = new Configuration(configuration);
    if (language != null) {
      copy.setLocale(language);
    }
    return copy;
  }

  /** A copy that the app may change. */
  public DisplayMetrics metrics() {
    DisplayMetrics copy = new DisplayMetrics();
    copy.setTo(metrics);
    return copy;
  }

  void connect() {
    Bootstrap.setDisplayConfiguration(configuration(), metrics());
    Bitmap.setDefaultDensity(metrics.densityDpi);
  }
}
