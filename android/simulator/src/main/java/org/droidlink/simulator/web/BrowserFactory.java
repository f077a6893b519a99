package org.droidlink.simulator.web;

import android.content.Context;
import android.webkit.CookieManager;
import android.webkit.GeolocationPermissions;
import android.webkit.RoboCookieManager;
import android.webkit.ServiceWorkerController;
import android.webkit.WebStorage;
import android.webkit.WebView;
import android.webkit.WebViewFactoryProvider;
import android.webkit.WebViewProvider;
import org.robolectric.util.ReflectionHelpers;

/**
 * Stands in for the system's WebView package. Its public methods are those of {@link
 * WebViewFactoryProvider} and its {@code Statics}; the rest of them do nothing.
 */
public final class BrowserFactory {
  /** The version of Chromium that apps are told of, since some refuse old ones. */
  public static final String VERSION = "140.0.0.0";

  private final CookieManager cookies = new RoboCookieManager();

  private BrowserFactory() {}

  /** A provider with no cookies. */
  public static WebViewFactoryProvider create() {
    return ReflectionHelpers.createDelegatingProxy(
        WebViewFactoryProvider.class, new BrowserFactory());
  }

  public WebViewProvider createWebView(WebView view, WebView.PrivateAccess access) {
    return TextBrowser.create(view, access);
  }

  public WebViewFactoryProvider.Statics getStatics() {
    return ReflectionHelpers.createDelegatingProxy(WebViewFactoryProvider.Statics.class, this);
  }

  public String getDefaultUserAgent(Context context) {
    return "Mozilla/5.0 (Linux; Android 15; DroidLink; wv) AppleWebKit/537.36 (KHTML, like Gecko)"
        + " Version/4.0 Chrome/"
        + VERSION
        + " Mobile Safari/537.36";
  }

  public CookieManager getCookieManager() {
    return cookies;
  }

  public ServiceWorkerController getServiceWorkerController() {
    return new NoServiceWorkers();
  }

  public WebStorage getWebStorage() {
    return ReflectionHelpers.callConstructor(WebStorage.class);
  }

  public GeolocationPermissions getGeolocationPermissions() {
    return ReflectionHelpers.callConstructor(GeolocationPermissions.class);
  }

  /** AndroidX looks for its support library here, and does without when it is not found. */
  public ClassLoader getWebViewClassLoader() {
    return ClassLoader.getPlatformClassLoader();
  }
}
