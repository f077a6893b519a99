package org.droidlink.simulator.web;

import android.os.Bundle;
import android.os.CancellationSignal;
import android.os.Handler;
import android.os.Looper;
import android.os.ParcelFileDescriptor;
import android.print.PageRange;
import android.print.PrintAttributes;
import android.print.PrintDocumentAdapter;
import android.webkit.WebChromeClient;
import android.webkit.WebSettings;
import android.webkit.WebView;
import android.webkit.WebViewClient;
import android.webkit.WebViewProvider;
import java.util.Map;
import org.droidlink.agent.Host;
import org.robolectric.fakes.RoboWebSettings;
import org.robolectric.util.ReflectionHelpers;

/**
 * What lies behind a WebView. Its public methods are those of {@link WebViewProvider}; the rest of
 * that interface does nothing.
 */
public abstract class Engine {
  /** Lets {@link #of} reach the engine behind its proxy. */
  public interface Provider extends WebViewProvider {
    /** The engine itself. */
    Engine engine();
  }

  final WebView view;
  private final WebViewProvider.ScrollDelegate scrollDelegate =
      ReflectionHelpers.createNullProxy(WebViewProvider.ScrollDelegate.class);
  private final WebSettings settings = new RoboWebSettings();
  final Handler handler = new Handler(Looper.myLooper());
  private volatile WebViewClient client = new WebViewClient();
  private volatile WebChromeClient chrome;

  Engine(WebView view) {
    this.view = view;
    settings.setUserAgentString(BrowserFactory.USER_AGENT);
  }

  /** The engine of {@code view}. */
  public static Engine of(WebView view) {
    return ((Provider) view.getWebViewProvider()).engine();
  }

  /** Its page's plain text, or null if it has loaded nothing. */
  public abstract Host.WebPage page();

  public abstract void loadUrl(String url, Map<String, String> headers);

  public abstract String getUrl();

  public Engine engine() {
    return this;
  }

  public void loadUrl(String url) {
    loadUrl(url, Map.of());
  }

  public String getOriginalUrl() {
    return getUrl();
  }

  /** The phone has no printer, so nothing asks the adapter for pages. */
  public PrintDocumentAdapter createPrintDocumentAdapter(String name) {
    return new PrintDocumentAdapter() {
      @Override
      public void onLayout(
          PrintAttributes before,
          PrintAttributes now,
          CancellationSignal signal,
          LayoutResultCallback callback,
          Bundle extras) {}

      @Override
      public void onWrite(
          PageRange[] pages,
          ParcelFileDescriptor file,
          CancellationSignal signal,
          WriteResultCallback callback) {}
    };
  }

  public float getScale() {
    return 1;
  }

  public WebView.HitTestResult getHitTestResult() {
    return new WebView.HitTestResult();
  }

  public WebSettings getSettings() {
    return settings;
  }

  public void setWebViewClient(WebViewClient next) {
    client = next == null ? new WebViewClient() : next;
  }

  public WebViewClient getWebViewClient() {
    return client;
  }

  public void setWebChromeClient(WebChromeClient next) {
    chrome = next;
  }

  public WebChromeClient getWebChromeClient() {
    return chrome;
  }

  public WebViewProvider.ScrollDelegate getScrollDelegate() {
    return scrollDelegate;
  }
}
