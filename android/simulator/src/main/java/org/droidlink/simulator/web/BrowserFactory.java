package org.droidlink.simulator.web;

import android.content.Context;
import android.webkit.CookieManager;
import android.webkit.GeolocationPermissions;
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

  static final String USER_AGENT =
      "Mozilla/5.0 (Linux; Android 15; DroidLink; wv) AppleWebKit/537.36 (KHTML, like Gecko)"
          + (" Version/4.0 Chrome/" + VERSION + " Mobile Safari/537.36");

  private final Cookies cookies = new Cookies();
  private Threads threads;

  private BrowserFactory() {}

  /** The provider of one process. */
  public static WebViewFactoryProvider create() {
    return ReflectionHelpers.createDelegatingProxy(
        WebViewFactoryProvider.class, new BrowserFactory());
  }

  public WebViewProvider createWebView(WebView view, WebView.PrivateAccess access) {
    Engine engine;
    if (Chromium.start()) {
      cookies.connect();
      threads = threads == null ? new Threads() : threads;
      engine = new ChromiumView(view, access, threads);
    } else {
      engine = new TextBrowser(view, access);
    }
    return ReflectionHelpers.createDelegatingProxy(Engine.Provider.class, engine);
  }

  public WebViewFactoryProvider.Statics getStatics() {
    return ReflectionHelpers.createDelegatingProxy(WebViewFactoryProvider.Statics.class, this);
  }

  public String getDefaultUserAgent(Context context) {
    return USER_AGENT;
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

  /** AndroidX looks for its way to {@link WebKit} here. */
  public ClassLoader getWebViewClassLoader() {
    return WebKit.class.getClassLoader();
  }
}
