package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.at;
import static org.droidlink.simulator.web.DevTools.json;

import android.net.Uri;
import android.os.Build;
import android.os.Bundle;
import android.webkit.ValueCallback;
import android.webkit.WebBackForwardList;
import android.webkit.WebView;
import android.webkit.WebViewProvider;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.droidlink.agent.Host;
import org.json.JSONObject;
import org.robolectric.util.ReflectionHelpers;

/** A WebView's engine that shows its pages in {@link Chromium}. */
public final class ChromiumView extends Engine {
  private static final String DOCUMENT_SCRIPT = resource("document.js");
  private static final String SAVED_URL = "WEBVIEW_CHROMIUM_STATE";
  private static final String BLANK = "about:blank";
  private static final List<String> DOMAINS = List.of("Page", "Fetch", "Runtime", "DOMStorage");

  final Bridge bridge;
  final PageClock clock;
  final Surface surface;
  final Tab tab;
  private final Navigation navigation;
  private final WebViewProvider.ViewDelegate viewDelegate;
  private volatile boolean isDestroyed;
  private int documents;

  ChromiumView(WebView view, WebView.PrivateAccess access, Threads threads) {
    super(view);
    tab = new Tab(threads, this);
    surface = new Surface(view, access, tab);
    viewDelegate =
        ReflectionHelpers.createDelegatingProxy(WebViewProvider.ViewDelegate.class, surface);
    navigation = new Navigation(this, tab);
    bridge = new Bridge(this, tab);
    clock = new PageClock(tab, handler, this::onRest);
    new Requests(this, tab, navigation);
    for (String change : List.of("ItemAdded", "ItemUpdated", "ItemRemoved", "ItemsCleared")) {
      tab.on("DOMStorage.domStorage" + change, ChromiumView::onStored);
    }
    int targetSdk = view.getContext().getApplicationInfo().targetSdkVersion;
    getSettings().setAllowFileAccess(targetSdk < Build.VERSION_CODES.R);
    allowOldFileAccess(targetSdk < Build.VERSION_CODES.JELLY_BEAN);
  }

  /** Fetches the pixels of every page in sight, for a screenshot. Main thread only. */
  public static void captureAll() {
    Chromium.tabs().forEach(tab -> tab.owner.surface.capture());
  }

  @Override
  public Host.WebPage page() {
    String url = getUrl();
    if (url == null) {
      return null;
    }
    JSONObject command = json("expression", "document.body.innerText");
    JSONObject answer = tab.isResponsive() ? tab.call("Runtime.evaluate", command) : json();
    List<String> lines = at(answer, "result").optString("value").lines().toList();
    return new Host.WebPage(url.equals(BLANK) ? null : url, null, lines);
  }

  @Override
  public void loadUrl(String url, Map<String, String> headers) {
    String address = url == null ? "" : url.strip();
    if (address.regionMatches(true, 0, "javascript:", 0, "javascript:".length())) {
      evaluateJavaScript(Fetcher.unescape(address.substring("javascript:".length())), null);
    } else if (address.startsWith("data:")) {
      String[] parts = address.substring("data:".length()).split(",", 2);
      loadData(
          parts.length == 2 ? parts[1] : "",
          parts[0],
          parts[0].endsWith(";base64") ? "base64" : null);
    } else if (address.startsWith("content:")) {
      give(null, address, () -> Response.ofFile(view.getContext(), Uri.parse(address)));
    } else if (isRequested(address)) {
      load(new Navigation.Load(address, address, headers == null ? Map.of() : headers, null, null));
    } else if (address.matches("[\\w-]+(\\.[\\w-]+)+(/.*)?")) {
      loadUrl("http://" + address, headers);
    } else if (url != null) {
      give(null, address.isEmpty() ? BLANK : address, () -> intercepted(address));
    }
  }

  public void postUrl(String url, byte[] form) {
    Map<String, String> type = Map.of("Content-Type", "application/x-www-form-urlencoded");
    if (url != null && url.startsWith("http")) {
      load(new Navigation.Load(url, url, type, form == null ? new byte[0] : form, null));
    } else {
      loadUrl(url);
    }
  }

  public void loadData(String data, String type, String encoding) {
    String text = Fetcher.decode(data == null ? "" : data, "base64".equals(encoding));
    give(null, BLANK, () -> Response.ofText(text, type));
  }

  public void loadDataWithBaseURL(
      String base, String data, String type, String encoding, String history) {
    String shownAs = history == null || history.isEmpty() ? BLANK : history;
    give(base, shownAs, () -> Response.ofText(data == null ? "" : data, type));
  }

  public void evaluateJavaScript(String script, ValueCallback<String> callback) {
    Consumer<String> answer =
        json -> {
          if (callback != null) {
            onMain(() -> callback.onReceiveValue(json));
          }
        };
    if (!getSettings().getJavaScriptEnabled() || script == null) {
      answer.accept("null");
      return;
    }
    JSONObject command = json("expression", script, "returnByValue", callback != null);
    tab.post(
        () -> {
          prepare();
          clock.tell();
          tab.send(
              "Runtime.evaluate",
              command,
              result -> {
                Object value =
                    result.has("exceptionDetails") ? null : at(result, "result").opt("value");
                answer.accept(value instanceof String text ? JSONObject.quote(text) : "" + value);
                clock.stir();
              });
        });
  }

  public void addJavascriptInterface(Object target, String name) {
    if (target != null && name != null) {
      bridge.interfaces.put(name, target);
    }
  }

  public void removeJavascriptInterface(String name) {
    bridge.interfaces.remove(String.valueOf(name));
  }

  /** Older versions of Cordova wake their page this way. */
  public void setNetworkAvailable(boolean isOnline) {
    if (bridge.isOnline != isOnline) {
      bridge.isOnline = isOnline;
      tellPage("setOnline(" + isOnline + ")");
    }
  }

  public void insertVisualStateCallback(long id, WebView.VisualStateCallback callback) {
    onMain(() -> callback.onComplete(id));
  }

  public void reload() {
    tab.post(navigation::reload);
  }

  public void stopLoading() {
    // A load that the app asks for next must not be stopped in its place.
    tab.post(() -> tab.call("Page.stopLoading", json()));
  }

  public boolean canGoBack() {
    return canGoBackOrForward(-1);
  }

  public boolean canGoForward() {
    return canGoBackOrForward(1);
  }

  public boolean canGoBackOrForward(int steps) {
    History history = navigation.history();
    return history.getItemAtIndex(history.getCurrentIndex() + steps) != null;
  }

  public void goBack() {
    goBackOrForward(-1);
  }

  public void goForward() {
    goBackOrForward(1);
  }

  public void goBackOrForward(int steps) {
    tab.post(() -> navigation.go(steps));
  }

  public void clearHistory() {
    tab.post(navigation::clearHistory);
  }

  public WebBackForwardList copyBackForwardList() {
    return navigation.history();
  }

  /** Keeps the present page alone. */
  public WebBackForwardList saveState(Bundle state) {
    state.putString(SAVED_URL, getUrl());
    return navigation.history();
  }

  public WebBackForwardList restoreState(Bundle state) {
    String url = state == null ? null : state.getString(SAVED_URL);
    loadUrl(url);
    return url == null ? null : new History(List.of(new History.Entry(0, url, url)), 0);
  }

  public void destroy() {
    isDestroyed = true;
    tab.close();
  }

  @Override
  public String getUrl() {
    return navigation.url();
  }

  public String getTitle() {
    History.Entry current = navigation.history().getCurrentItem();
    return current == null ? "" : current.getTitle();
  }

  public int getProgress() {
    return navigation.progress();
  }

  public int getContentHeight() {
    return surface.contentHeight();
  }

  public WebViewProvider.ViewDelegate getViewDelegate() {
    return viewDelegate;
  }

  /** Runs one of the app's callbacks, unless it has destroyed the view by then. Any thread. */
  void onMain(Runnable callback) {
    handler.post(
        () -> {
          if (!isDestroyed) {
            callback.run();
          }
        });
  }

  void resume() {
    Navigation.Load load = navigation.resumption();
    if (load != null) {
      load(load);
    }
  }

  /** Calls a function of {@code document.js}. Any thread. */
  void tellPage(String call) {
    JSONObject command = json("expression", "window.__droidlink?." + call);
    tab.post(() -> tab.send("Runtime.evaluate", command, unused -> clock.stir()));
  }

  /** Has a script run at the start of every later document. Any thread. */
  void addDocumentScript(String source, Consumer<String> onIdentifier) {
    tab.post(
        () -> {
          prepare();
          tab.send(
              "Page.addScriptToEvaluateOnNewDocument",
              json("source", source),
              added -> onIdentifier.accept(added.optString("identifier")));
        });
  }

  private Response intercepted(String url) throws IOException {
    Request request = Request.ofPage(url, Map.of());
    var own =
        url.startsWith("about:") ? null : getWebViewClient().shouldInterceptRequest(view, request);
    return own == null ? Response.ofText("", null) : Response.ofApp(own, request.url());
  }

  private void give(String base, String shownAs, Navigation.Content content) {
    boolean isUsable = base != null && isRequested(base) && !base.matches("\\w+:/*");
    String url = isUsable ? base.split("#", 2)[0] : Navigation.NOWHERE + ++documents;
    load(new Navigation.Load(url, shownAs, Map.of(), null, content));
  }

  /** Apps often choose their settings just after they ask for a page, so it waits its turn. */
  private void load(Navigation.Load load) {
    navigation.announce(load);
    tab.post(this::prepare);
    onMain(
        () -> {
          String agent = getSettings().getUserAgentString();
          String languages = view.getResources().getConfiguration().getLocales().toLanguageTags();
          JSONObject identity =
              json("userAgent", agent, "acceptLanguage", languages, "platform", "Linux aarch64");
          tab.post(
              () -> {
                tab.send("Emulation.setUserAgentOverride", identity);
                surface.resize();
                navigation.load(load);
              });
        });
  }

  private void prepare() {
    if (tab.open()) {
      DOMAINS.forEach(domain -> tab.send(domain + ".enable", json()));
      tab.send("Network.enable", json("maxTotalBufferSize", 1, "maxResourceBufferSize", 1));
      tab.send("Emulation.setFocusEmulationEnabled", json("enabled", true));
      tab.send("Emulation.setTouchEmulationEnabled", json("enabled", true));
      tab.send("Page.addScriptToEvaluateOnNewDocument", json("source", DOCUMENT_SCRIPT));
    }
  }

  private void onRest(JSONObject page) {
    if (page.optBoolean("stored")) {
      Chromium.noteStored("IndexedDB", null, "");
    }
    if (page.optBoolean("changed")) {
      onMain(() -> surface.onChanged(page.optInt("height")));
    }
  }

  private static void onStored(JSONObject change) {
    JSONObject storage = at(change, "storageId");
    if (storage.optBoolean("isLocalStorage")) {
      String item = storage.optString("securityOrigin") + " " + change.optString("key");
      boolean isRemoval = !change.has("newValue");
      String before = change.optString("oldValue", isRemoval ? "" : null);
      Chromium.noteStored(item, before, change.optString("newValue", null));
    }
  }

  @SuppressWarnings("deprecation") // They are still the defaults of the oldest apps.
  private void allowOldFileAccess(boolean isAllowed) {
    getSettings().setAllowFileAccessFromFileURLs(isAllowed);
    getSettings().setAllowUniversalAccessFromFileURLs(isAllowed);
  }

  private static boolean isRequested(String url) {
    return url.matches("(?is)(https?|file):.*");
  }

  private static String resource(String name) {
    try (InputStream in = ChromiumView.class.getResourceAsStream(name)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
