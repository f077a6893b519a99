package org.droidlink.simulator.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.droidlink.simulator.kernel.Exit;
import org.droidlink.simulator.kernel.ThreadHooks;
import org.json.JSONException;
import org.json.JSONObject;

/**
 * A connection to Chromium, in its DevTools protocol. Only threads of its own touch the socket,
 * since an interrupt would close it. The other side is {@code browser.rs} in the simulator crate.
 */
final class DevTools {
  private static final int ANSWER_SECONDS = 30;

  private static final AtomicInteger WAITING = new AtomicInteger();

  private final BlockingQueue<String> outgoing = new LinkedBlockingQueue<>();
  private final Map<Integer, Consumer<JSONObject>> awaited = new ConcurrentHashMap<>();
  private final Map<String, BiConsumer<String, JSONObject>> sessions = new ConcurrentHashMap<>();
  private final AtomicInteger lastId = new AtomicInteger();

  private DevTools() {}

  /** Has DroidLink start a browser. Null if it has none. */
  static DevTools connect(Path socket) {
    DevTools tools = new DevTools();
    CompletableFuture<Boolean> isUp = new CompletableFuture<>();
    return inRealTime(
        () -> {
          spawn(() -> tools.serve(socket, isUp));
          return isUp.join() ? tools : null;
        });
  }

  /** Whether a thread waits for the browser, which the kernel would take for an idle one. */
  static boolean isAwaited() {
    return WAITING.get() > 0;
  }

  /** An object of names and values in turn, without those whose value is null. */
  static JSONObject json(Object... members) {
    JSONObject object = new JSONObject();
    for (int i = 0; i < members.length; i += 2) {
      try {
        object.putOpt((String) members[i], JSONObject.wrap(members[i + 1]));
      } catch (JSONException notFinite) {
        continue;
      }
      if (members[i + 1] == null) {
        object.remove((String) members[i]);
      }
    }
    return object;
  }

  /** The object that a chain of names leads to, or an empty one. */
  static JSONObject at(JSONObject object, String... names) {
    for (String name : names) {
      object = object == null ? null : object.optJSONObject(name);
    }
    return object == null ? new JSONObject() : object;
  }

  /**
   * Sends a command to a session, or to the browser if that is null. {@code answer} gets the
   * result, which is empty for an error, on the connection's thread.
   */
  void send(String session, String method, Object parameters, Consumer<JSONObject> answer) {
    int id = lastId.incrementAndGet();
    awaited.put(id, answer);
    String to = session == null ? "" : ",\"sessionId\":" + JSONObject.quote(session);
    String command =
        "{\"id\":" + id + to + ",\"method\":\"" + method + "\",\"params\":" + parameters + "}\0";
    ThreadHooks.outsideApp(() -> outgoing.add(command));
  }

  /** The same, and waits in real time. The result is empty too if none comes. */
  JSONObject call(String session, String method, JSONObject parameters) {
    CompletableFuture<JSONObject> answer = new CompletableFuture<>();
    send(session, method, parameters, answer::complete);
    return inRealTime(
        () -> {
          try {
            return answer.get(ANSWER_SECONDS, TimeUnit.SECONDS);
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return new JSONObject();
          } catch (ExecutionException | TimeoutException e) {
            return new JSONObject();
          }
        });
  }

  /** Gives {@code listener} a session's events, on the connection's thread. */
  void listen(String session, BiConsumer<String, JSONObject> listener) {
    sessions.put(session, listener);
  }

  /** Drops all listeners, which would keep an ended process's objects. */
  void forget() {
    sessions.clear();
    awaited.clear();
  }

  private static <T> T inRealTime(ThreadHooks.Work<T, RuntimeException> wait) {
    WAITING.incrementAndGet();
    try {
      return ThreadHooks.outsideApp(wait);
    } finally {
      WAITING.decrementAndGet();
    }
  }

  private void serve(Path socket, CompletableFuture<Boolean> isUp) {
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
      if (channel.read(ByteBuffer.allocate(1)) == 1) {
        spawn(() -> write(channel));
        isUp.complete(true);
        read(channel);
      }
    } catch (IOException | JSONException broken) {
      // It ends the same way as a browser that has closed the connection.
    }
    if (!isUp.complete(false)) {
      Exit.worn("the browser behind the app's WebViews has ended");
    }
  }

  private void read(SocketChannel channel) throws IOException, JSONException {
    ByteBuffer buffer = ByteBuffer.allocate(1 << 16);
    ByteArrayOutputStream message = new ByteArrayOutputStream();
    for (int length; (length = channel.read(buffer.clear())) >= 0; ) {
      int start = 0;
      for (int i = 0; i < length; i++) {
        if (buffer.get(i) == 0) {
          message.write(buffer.array(), start, i - start);
          dispatch(new JSONObject(message.toString(UTF_8)));
          message.reset();
          start = i + 1;
        }
      }
      message.write(buffer.array(), start, length - start);
    }
  }

  private void dispatch(JSONObject message) {
    Consumer<JSONObject> caller = awaited.remove(message.optInt("id"));
    BiConsumer<String, JSONObject> listener = sessions.get(message.optString("sessionId"));
    if (caller != null) {
      caller.accept(at(message, "result"));
    } else if (listener != null && message.has("method")) {
      listener.accept(message.optString("method"), at(message, "params"));
    }
  }

  private void write(SocketChannel channel) {
    try {
      while (true) {
        ByteBuffer bytes = ByteBuffer.wrap(outgoing.take().getBytes(UTF_8));
        while (bytes.hasRemaining()) {
          channel.write(bytes);
        }
      }
    } catch (IOException | InterruptedException broken) {
      // The reader notices too.
    }
  }

  /** The thread must inherit nothing that would keep the app's classes loaded. */
  private static void spawn(Runnable work) {
    ThreadGroup outside = Thread.currentThread().getThreadGroup();
    while (outside.getParent() != null) {
      outside = outside.getParent();
    }
    Thread thread = new Thread(outside, work, "devtools", 0, false);
    thread.setContextClassLoader(null);
    thread.setDaemon(true);
    thread.start();
  }
}
