package org.droidlink.simulator.shadows;

import android.content.pm.PackageInfo;
import android.webkit.WebViewFactory;
import android.webkit.WebViewFactoryProvider;
import org.droidlink.simulator.web.BrowserFactory;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;

/** Gives WebViews one of our engines. */
@Implements(WebViewFactory.class)
public final class WebViewFactoryShadow {
  private static WebViewFactoryProvider provider;

  /** Forgets the last process's provider. */
  public static synchronized void reset() {
    provider = null;
  }

  @Implementation
  protected static synchronized WebViewFactoryProvider getProvider() {
    if (provider == null) {
      provider = BrowserFactory.create();
    }
    return provider;
  }

  @Implementation
  protected static PackageInfo getLoadedPackageInfo() {
    PackageInfo info = new PackageInfo();
    info.packageName = "com.android.webview";
    info.versionName = BrowserFactory.VERSION;
    return info;
  }
}
