package org.droidlink.simulator.web;

import android.net.Uri;
import android.os.Bundle;
import android.os.CancellationSignal;
import android.os.Handler;
import android.os.Looper;
import android.os.ParcelFileDescriptor;
import android.print.PageRange;
import android.print.PrintAttributes;
import android.print.PrintDocumentAdapter;
import android.webkit.ValueCallback;
import android.webkit.WebBackForwardList;
import android.webkit.WebChromeClient;
import android.webkit.WebHistoryItem;
import android.webkit.WebResourceRequest;
import android.webkit.WebResourceResponse;
import android.webkit.WebSettings;
import android.webkit.WebView;
import android.webkit.WebViewClient;
import android.webkit.WebViewProvider;
import java.util.Map;
import java.util.concurrent.Callable;
import org.droidlink.agent.Host;
import org.json.JSONObject;
import org.robolectric.fakes.RoboWebSettings;
import org.robolectric.util.ReflectionHelpers;

/**
 * A WebView's engine that loads pages and keeps their text, but runs no scripts. Its public methods
 * are those of {@link WebViewProvider}; the rest of that interface does nothing.
 */
public final class TextBrowser {
  private final WebView view;
  private final PageView page;
  private final WebViewProvider.ViewDelegate viewDelegate;
  private final WebViewProvider.ScrollDelegate scrollDelegate =
      ReflectionHelpers.createNullProxy(WebViewProvider.ScrollDelegate.class);
  private final WebSettings settings = new RoboWebSettings();
  private final Handler handler = new Handler(Looper.myLooper());
  private WebViewClient client = new WebViewClient();
  private WebChromeClient chrome;
  private Document document;

  /** Counts loads, so that a slow one cannot replace a later one. */
  private int loads;

  /** Lets {@link #pageOf} reach the browser behind its proxy. */
  public interface Provider extends WebViewProvider {
    /** The browser itself. */
    TextBrowser browser();
  }

  private TextBrowser(WebView view, WebView.PrivateAccess access) {
    this.view = view;
    page = new PageView(view, access);
    viewDelegate =
        ReflectionHelpers.createDelegatingProxy(WebViewProvider.ViewDelegate.class, page);
  }

  static WebViewProvider create(WebView view, WebView.PrivateAccess access) {
    return ReflectionHelpers.createDelegatingProxy(Provider.class, new TextBrowser(view, access));
  }

  /** What {@code view} shows, or null if it has loaded nothing. */
  public static Host.WebPage pageOf(WebView view) {
    Document shown = ((Provider) view.getWebViewProvider()).browser().document;
    return shown == null
        ? null
        : new Host.WebPage(
            shown.url(), shown.name(), shown.blocks().stream().map(Document.Block::text).toList());
  }

  public TextBrowser browser() {
    return this;
  }

  public void loadUrl(String url) {
    loadUrl(url, Map.of());
  }

  public void loadUrl(String url, Map<String, String> headers) {
    if (url == null || url.startsWith("javascript:")) {
      return;
    }
    WebViewClient interceptor = client;
    Request request = new Request(Uri.parse(url), headers == null ? Map.of() : headers);
    load(
        url,
        () -> {
          WebResourceResponse own = interceptor.shouldInterceptRequest(view, request);
          return own == null
              ? Fetcher.fetch(view.getContext(), url, request.headers)
              : Fetcher.ofResponse(url, own);
        });
  }

  public void postUrl(String url, byte[] body) {
    load(url, () -> Document.empty(url));
  }

  public void loadData(String data, String type, String encoding) {
    load(null, () -> Fetcher.ofData(data == null ? "" : data, type, "base64".equals(encoding)));
  }

  public void loadDataWithBaseURL(
      String base, String data, String type, String encoding, String history) {
    load(null, () -> Fetcher.ofText(null, data == null ? "" : data, type));
  }

  /** Knows only the expressions that ask for the page's title and text. */
  public void evaluateJavaScript(String script, ValueCallback<String> result) {
    if (result != null) {
      String text =
          document != null && settings.getJavaScriptEnabled() ? document.evaluate(script) : null;
      handler.post(() -> result.onReceiveValue(text == null ? "null" : JSONObject.quote(text)));
    }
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

  public void destroy() {
    loads++;
  }

  public String getUrl() {
    return document == null ? null : address(document.url());
  }

  public String getOriginalUrl() {
    return getUrl();
  }

  public String getTitle() {
    return document == null || document.title() == null ? "" : document.title();
  }

  public int getProgress() {
    return 100;
  }

  public float getScale() {
    return 1;
  }

  public WebView.HitTestResult getHitTestResult() {
    return new WebView.HitTestResult();
  }

  public WebBackForwardList copyBackForwardList() {
    return new NoHistory();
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

  public WebViewProvider.ViewDelegate getViewDelegate() {
    return viewDelegate;
  }

  public WebViewProvider.ScrollDelegate getScrollDelegate() {
    return scrollDelegate;
  }

  /** A page that cannot be read ends as an empty one: its URL is still what the screen is about. */
  private void load(String url, Callable<Document> source) {
    int load = ++loads;
    document = Document.empty(url);
    handler.post(() -> client.onPageStarted(view, address(url), null));
    Runnable read =
        () -> {
          Document loaded;
          try {
            loaded = source.call();
          } catch (Exception unreadable) {
            loaded = Document.empty(url);
          }
          Document result = loaded;
          handler.post(() -> finish(load, result));
        };
    new Thread(read, "WebView").start();
  }

  private void finish(int load, Document loaded) {
    if (load != loads) {
      return;
    }
    document = loaded;
    page.show(loaded);
    if (chrome != null) {
      if (loaded.title() != null) {
        chrome.onReceivedTitle(view, loaded.title());
      }
      chrome.onProgressChanged(view, getProgress());
    }
    client.onPageCommitVisible(view, address(loaded.url()));
    client.onPageFinished(view, address(loaded.url()));
  }

  private static String address(String url) {
    return url == null ? "about:blank" : url;
  }

  private record Request(Uri url, Map<String, String> headers) implements WebResourceRequest {
    @Override
    public Uri getUrl() {
      return url;
    }

    @Override
    public boolean isForMainFrame() {
      return true;
    }

    @Override
    public boolean isRedirect() {
      return false;
    }

    @Override
    public boolean hasGesture() {
      return false;
    }

    @Override
    public String getMethod() {
      return "GET";
    }

    @Override
    public Map<String, String> getRequestHeaders() {
      return headers;
    }
  }

  @SuppressWarnings("serial") // Android declares it Serializable, and never serializes it.
  private static final class NoHistory extends WebBackForwardList {
    @Override
    public WebHistoryItem getCurrentItem() {
      return null;
    }

    @Override
    public int getCurrentIndex() {
      return -1;
    }

    @Override
    public WebHistoryItem getItemAtIndex(int index) {
      return null;
    }

    @Override
    public int getSize() {
      return 0;
    }

    @Override
    protected NoHistory clone() {
      return this;
    }
  }
}
