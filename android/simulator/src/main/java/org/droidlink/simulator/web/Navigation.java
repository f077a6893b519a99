package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.at;
import static org.droidlink.simulator.web.DevTools.json;

import android.net.Uri;
import android.webkit.WebChromeClient;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.droidlink.simulator.kernel.AppProcess;
import org.json.JSONArray;
import org.json.JSONObject;

/**
 * Takes a page from one document to the next, and tells the app in Android's order. All but the
 * getters are for the events' thread.
 */
final class Navigation {
  /** Makes a document that the browser could not request. */
  interface Content {
    Response get() throws IOException;
  }

  /**
   * What the app has asked for. The browser goes to {@code url}, and the app knows the page as
   * {@code shownAs}. {@code form} and {@code content} may be null.
   */
  record Load(
      String url, String shownAs, Map<String, String> headers, byte[] form, Content content) {}

  /** Where the browser is told that a document with no usable address lies. */
  static final String NOWHERE = "file:///android_data/";

  private static final int STARTED = 10;
  private static final int LOADED = 100;

  private final ChromiumView owner;
  private final Tab tab;

  /** The documents that the app gave, by the browser's address, for Back and reloads. */
  private final Map<String, Load> given = new ConcurrentHashMap<>();

  private Load next;
  private boolean isPagesOwn;
  private boolean isFirst = true;
  private boolean isReload;
  private volatile Runnable afterStart;
  private volatile String address = "";
  private volatile History history = History.EMPTY;

  /** What getUrl says while the app's own load is under way; else null. */
  private volatile String awaited;

  /** Whether the document is the empty one that stands for a host that is not allowed. */
  volatile boolean isRefused;

  private volatile int progress = LOADED;

  Navigation(ChromiumView owner, Tab tab) {
    this.owner = owner;
    this.tab = tab;
    tab.onFrame("Page.frameRequestedNavigation", this::onRequested);
    tab.onFrame("Page.frameNavigated", event -> onCommitted(at(event, "frame")));
    tab.onFrame("Page.navigatedWithinDocument", this::onMoved);
    tab.on(Tab.SUSPENDED, unused -> isFirst = true);
    tab.on("Page.loadEventFired", unused -> onLoaded());
    tab.onFrame("Page.frameStoppedLoading", unused -> progress = LOADED);
  }

  History history() {
    return history;
  }

  int progress() {
    return progress;
  }

  /** Null until something has been loaded. */
  String url() {
    History.Entry current = history.getCurrentItem();
    String pending = awaited;
    return pending != null ? pending : current == null ? null : current.getUrl();
  }

  boolean isFile() {
    return address.startsWith("file:");
  }

  /** Any thread. Notes at once what {@link #load} will bring. */
  void announce(Load load) {
    awaited = load.shownAs();
    progress = STARTED;
  }

  void load(Load load) {
    next = load;
    isPagesOwn = false;
    given.remove(document(load.url()));
    tab.depart();
    tab.send(
        "Page.navigate",
        json("url", load.url()),
        result -> {
          if (result.has("errorText") || !result.has("frameId")) {
            awaited = next == load || next == null ? null : awaited;
            progress = LOADED;
            tab.arrive();
          }
        });
  }

  /** What brings a suspended page back; null if it is not suspended, or another is on its way. */
  Load resumption() {
    Load plain = new Load(address, address, Map.of(), null, null);
    boolean isDue = !tab.isOpen() && awaited == null && !address.isEmpty();
    return isDue ? given.getOrDefault(document(address), plain) : null;
  }

  void reload() {
    isReload = true;
    tab.depart();
    tab.send("Page.reload", json());
  }

  void go(int steps) {
    History.Entry entry = history.getItemAtIndex(history.getCurrentIndex() + steps);
    if (entry != null) {
      isPagesOwn = false;
      tab.depart();
      tab.send("Page.navigateToHistoryEntry", json("entryId", entry.getId()));
    }
  }

  void clearHistory() {
    tab.call("Page.resetNavigationHistory", json());
    readHistory();
  }

  /** What the app gave or asked for with the document at {@code url}; or null. */
  Load takeLoad(String url) {
    Load load = isPagesOwn ? null : next;
    next = null;
    if (load != null && load.content() != null) {
      given.put(url, load);
    }
    return load != null || isPagesOwn ? load : given.get(url);
  }

  /** Whether the page itself has asked for the document that is now requested. */
  boolean takePageInitiative() {
    boolean was = isPagesOwn;
    isPagesOwn = false;
    return was;
  }

  /** Any thread. Has a callback follow the next onPageStarted. */
  void afterStart(Runnable callback) {
    afterStart = callback;
  }

  /** The browser requests nothing for another app's scheme, so the app is asked here. */
  private void onRequested(JSONObject event) {
    String url = event.optString("url");
    if (url.matches("(?s)(https?|file):.*")) {
      isPagesOwn = !event.optString("reason").equals("reload");
      return;
    }
    tab.arrive();
    if (!url.matches("(?s)(about|blob|data|javascript):.*")) {
      Request request = new Request(Uri.parse(url), "GET", Map.of(), true, false, true);
      owner.onMain(() -> owner.getWebViewClient().shouldOverrideUrlLoading(owner.view, request));
    }
  }

  private void onCommitted(JSONObject frame) {
    address = frame.optString("url") + frame.optString("urlFragment");
    if (isFirst) {
      // The blank page that every tab begins with is none of the app's.
      isFirst = false;
      tab.call("Page.resetNavigationHistory", json());
    }
    readHistory();
    progress = STARTED;
    String url = reported();
    Runnable failure = afterStart;
    boolean reloads = isReload;
    afterStart = null;
    isReload = false;
    tellChrome(chrome -> chrome.onProgressChanged(owner.view, STARTED));
    owner.onMain(
        () -> {
          AppProcess.current().scheduler().progress();
          owner.getWebViewClient().onPageStarted(owner.view, url, null);
          if (failure != null) {
            failure.run();
          }
          if (!isRefused) {
            owner.getWebViewClient().doUpdateVisitedHistory(owner.view, url, reloads);
          }
        });
  }

  private void onMoved(JSONObject event) {
    address = event.optString("url");
    isPagesOwn = false;
    readHistory();
    String url = reported();
    boolean isFragment = event.optString("navigationType").equals("fragment");
    owner.onMain(
        () -> {
          owner.getWebViewClient().doUpdateVisitedHistory(owner.view, url, false);
          if (isFragment) {
            owner.getWebViewClient().onPageFinished(owner.view, url);
          }
        });
  }

  private void onLoaded() {
    if (isFirst) {
      return;
    }
    readHistory();
    progress = LOADED;
    String url = reported();
    String title = owner.getTitle();
    if (!isRefused) {
      tellChrome(chrome -> chrome.onReceivedTitle(owner.view, title));
    }
    tellChrome(chrome -> chrome.onProgressChanged(owner.view, LOADED));
    owner.onMain(() -> owner.getWebViewClient().onPageCommitVisible(owner.view, url));
    owner.onMain(() -> owner.getWebViewClient().onPageFinished(owner.view, url));
  }

  private void readHistory() {
    JSONObject list = tab.call("Page.getNavigationHistory", json());
    JSONArray found = list.optJSONArray("entries");
    if (found == null) {
      return;
    }
    List<History.Entry> entries = new ArrayList<>();
    for (int i = 0; i < found.length(); i++) {
      JSONObject entry = found.optJSONObject(i);
      Load load = given.get(document(entry.optString("url")));
      String url = load != null ? load.shownAs() : entry.optString("url");
      String title = entry.optString("title");
      entries.add(new History.Entry(entry.optInt("id"), url, title.isEmpty() ? url : title));
    }
    history = new History(entries, list.optInt("currentIndex"));
    awaited = null;
  }

  /** Callbacks name a given document by its base URL. */
  private String reported() {
    Load load = given.get(document(address));
    return load != null && address.startsWith(NOWHERE) ? load.shownAs() : address;
  }

  private void tellChrome(Consumer<WebChromeClient> callback) {
    owner.onMain(
        () -> {
          if (owner.getWebChromeClient() != null) {
            callback.accept(owner.getWebChromeClient());
          }
        });
  }

  private static String document(String url) {
    return url.split("#", 2)[0];
  }
}
