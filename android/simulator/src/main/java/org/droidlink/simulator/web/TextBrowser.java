package org.droidlink.simulator.web;

import android.webkit.ValueCallback;
import android.webkit.WebBackForwardList;
import android.webkit.WebChromeClient;
import android.webkit.WebResourceResponse;
import android.webkit.WebView;
import android.webkit.WebViewClient;
import android.webkit.WebViewProvider;
import java.util.Map;
import java.util.concurrent.Callable;
import org.droidlink.agent.Host;
import org.json.JSONObject;
import org.robolectric.util.ReflectionHelpers;

/** The engine of a machine without a browser. It keeps its pages' text, and runs no scripts. */
public final class TextBrowser extends Engine {
  private final PageView page;
  private final WebViewProvider.ViewDelegate viewDelegate;
  private Document document;

  /** Counts loads, so that a slow one cannot replace a later one. */
  private int loads;

  TextBrowser(WebView view, WebView.PrivateAccess access) {
    super(view);
    page = new PageView(view, access);
    viewDelegate =
        ReflectionHelpers.createDelegatingProxy(WebViewProvider.ViewDelegate.class, page);
  }

  @Override
  public Host.WebPage page() {
    Document shown = document;
    return shown == null
        ? null
        : new Host.WebPage(
            shown.url(), shown.name(), shown.blocks().stream().map(Document.Block::text).toList());
  }

  @Override
  public void loadUrl(String url, Map<String, String> headers) {
    if (url == null || url.startsWith("javascript:")) {
      return;
    }
    WebViewClient interceptor = getWebViewClient();
    Request request = Request.ofPage(url, headers == null ? Map.of() : headers);
    load(
        url,
        () -> {
          WebResourceResponse own = interceptor.shouldInterceptRequest(view, request);
          return own == null
              ? Fetcher.fetch(view.getContext(), url, request.headers())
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
          document != null && getSettings().getJavaScriptEnabled()
              ? document.evaluate(script)
              : null;
      handler.post(() -> result.onReceiveValue(text == null ? "null" : JSONObject.quote(text)));
    }
  }

  public void destroy() {
    loads++;
  }

  @Override
  public String getUrl() {
    return document == null ? null : address(document.url());
  }

  public String getTitle() {
    return document == null || document.title() == null ? "" : document.title();
  }

  public int getProgress() {
    return 100;
  }

  public WebBackForwardList copyBackForwardList() {
    return History.EMPTY;
  }

  public WebViewProvider.ViewDelegate getViewDelegate() {
    return viewDelegate;
  }

  /** A page that cannot be read ends as an empty one: its URL is still what the screen is about. */
  private void load(String url, Callable<Document> source) {
    int load = ++loads;
    document = Document.empty(url);
    handler.post(() -> getWebViewClient().onPageStarted(view, address(url), null));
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
    WebChromeClient chrome = getWebChromeClient();
    if (chrome != null) {
      if (loaded.title() != null) {
        chrome.onReceivedTitle(view, loaded.title());
      }
      chrome.onProgressChanged(view, getProgress());
    }
    getWebViewClient().onPageCommitVisible(view, address(loaded.url()));
    getWebViewClient().onPageFinished(view, address(loaded.url()));
  }

  private static String address(String url) {
    return url == null ? "about:blank" : url;
  }
}
