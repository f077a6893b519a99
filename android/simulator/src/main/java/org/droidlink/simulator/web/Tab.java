package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.at;
import static org.droidlink.simulator.web.DevTools.json;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.json.JSONObject;

/** One page of the browser: its commands, its events, and whether it is at work. */
final class Tab {
  /** How long a page that loads or computes without a word holds the clock. */
  private static final long SILENCE_NANOS = TimeUnit.SECONDS.toNanos(15);

  /** The same for an answer that it has been given. Some it never reads to their end. */
  private static final long DELIVERY_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** An event of our own, after which the page must be made anew. */
  static final String SUSPENDED = "suspended";

  private static final String NAVIGATION = "navigation";

  final Threads threads;
  final ChromiumView owner;

  /** What the page waits for from the app or a server. The kernel watches that work itself. */
  private final AtomicInteger debts = new AtomicInteger();

  private volatile AtomicInteger commands = new AtomicInteger();
  private final Set<String> requests = ConcurrentHashMap.newKeySet();
  private final Map<String, Consumer<JSONObject>> handlers = new ConcurrentHashMap<>();
  private volatile String target;
  private volatile String session;
  private volatile boolean isLoading;
  private volatile boolean isClosed;
  private volatile long heardAt;

  Tab(Threads threads, ChromiumView owner) {
    this.owner = owner;
    this.threads = threads;
    on("Network.requestWillBeSent", event -> requests.add(event.optString("requestId")));
    on("Network.loadingFinished", event -> requests.remove(event.optString("requestId")));
    on("Network.loadingFailed", event -> requests.remove(event.optString("requestId")));
    onFrame("Page.frameRequestedNavigation", event -> requests.add(NAVIGATION));
    onFrame("Page.navigatedWithinDocument", event -> arrive());
    onFrame("Page.frameStartedLoading", event -> isLoading = true);
    onFrame("Page.frameStoppedLoading", event -> isLoading = false);
    onFrame("Page.frameStoppedLoading", event -> arrive());
    onFrame("Page.frameNavigated", event -> requests.clear());
    on("Inspector.targetCrashed", event -> close());
  }

  /** Adds a handler, which runs on the events' thread. */
  void on(String event, Consumer<JSONObject> handler) {
    handlers.merge(event, handler, Consumer::andThen);
  }

  /** The same, for the main frame's events alone. */
  void onFrame(String name, Consumer<JSONObject> handler) {
    on(
        name,
        event -> {
          if (isMainFrame(event.optString("frameId", at(event, "frame").optString("id")))) {
            handler.accept(event);
          }
        });
  }

  boolean isMainFrame(String frame) {
    return frame.equals(target);
  }

  boolean isOpen() {
    return session != null && !isClosed;
  }

  /** Runs work on the events' thread. */
  void post(Runnable work) {
    if (!isClosed) {
      Chromium.tabs().add(this);
      threads.post(work);
    }
  }

  /** Events' thread only. Says whether the page was yet to be made. */
  boolean open() {
    if (target != null) {
      return false;
    }
    target = Chromium.createTarget();
    JSONObject flat = json("targetId", target, "flatten", true);
    session = Chromium.tools().call(null, "Target.attachToTarget", flat).optString("sessionId");
    Chromium.tools().listen(session, this::hear);
    return true;
  }

  /** Events' thread only. Gives the page up, until the next {@link #open}. */
  void suspend() {
    if (isOpen()) {
      Chromium.closeTarget(target);
      target = null;
      session = null;
      isLoading = false;
      commands = new AtomicInteger();
      requests.clear();
      handlers.get(SUSPENDED).accept(json());
    }
  }

  void close() {
    isClosed = true;
    threads.post(
        () -> {
          Chromium.tabs().remove(this);
          if (target != null) {
            Chromium.closeTarget(target);
          }
        });
  }

  void send(String method, Object parameters) {
    send(method, parameters, unused -> {});
  }

  /** {@code answer} runs on the events' thread. */
  void send(String method, Object parameters, Consumer<JSONObject> answer) {
    if (!isOpen()) {
      return;
    }
    AtomicInteger unanswered = commands;
    unanswered.incrementAndGet();
    heardAt = System.nanoTime();
    Consumer<JSONObject> reply =
        result -> {
          heardAt = System.nanoTime();
          threads.post(() -> answer.accept(result));
          unanswered.decrementAndGet();
        };
    Chromium.tools().send(session, method, parameters, reply);
  }

  /** Waits for the result, which is empty if there is none. */
  JSONObject call(String method, JSONObject parameters) {
    return isOpen() ? Chromium.tools().call(session, method, parameters) : json();
  }

  /** Notes that the page waits for the app, until the result is run. */
  Runnable owe() {
    debts.incrementAndGet();
    AtomicBoolean isPaid = new AtomicBoolean();
    return () -> debts.addAndGet(isPaid.getAndSet(true) ? 0 : -1);
  }

  /** Notes that the page is about to leave for another, of which the browser has yet to tell. */
  void depart() {
    requests.add(NAVIGATION);
  }

  /** Notes that it has, or will not. */
  void arrive() {
    requests.remove(NAVIGATION);
  }

  /** Whether it has answered every command, as one that hangs has not. */
  boolean isResponsive() {
    return commands.get() == 0;
  }

  boolean isBusy() {
    long silence = System.nanoTime() - heardAt;
    boolean works =
        (commands.get() > 0 || isLoading) && silence < SILENCE_NANOS
            || !requests.isEmpty() && silence < DELIVERY_NANOS;
    // An answer is posted before its command is counted off, so the events come last.
    return works && debts.get() == 0 && !isClosed || threads.hasEvents();
  }

  private void hear(String event, JSONObject parameters) {
    Consumer<JSONObject> handler = handlers.get(event);
    if (handler != null && !isClosed) {
      heardAt = System.nanoTime();
      threads.post(() -> handler.accept(parameters));
    }
  }
}
