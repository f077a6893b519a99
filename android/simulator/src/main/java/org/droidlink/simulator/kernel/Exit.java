package org.droidlink.simulator.kernel;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.json.JSONArray;
import org.json.JSONObject;

/**
 * Ends the JVM with a last line on standard error that tells DroidLink why. The other side is
 * {@code farewell.rs} in the simulator crate.
 */
public final class Exit {
  private static final String MARK = "droidlink-farewell ";
  private static final int MAX_FRAMES = 60;

  private static final PrintStream ERR =
      new PrintStream(new FileOutputStream(FileDescriptor.err), true, StandardCharsets.UTF_8);

  private static volatile Supplier<String> activity = () -> null;

  private Exit() {}

  /** Says how to name the activity in front. It must not block. */
  public static void nameActivityWith(Supplier<String> supplier) {
    activity = supplier;
  }

  /** The JVM is of no more use, and the request should be repeated on a new one. */
  public static void worn(String message) {
    halt(Map.of("reason", "worn", "message", message));
  }

  /** The request should be repeated on a JVM that loads the app's classes for each process. */
  public static void unresettable(String message) {
    halt(Map.of("reason", "unresettable", "message", message));
  }

  /** The app cannot be run at all. */
  public static void unavailable(String message) {
    halt(Map.of("reason", "unavailable", "message", message));
  }

  /** The app's native code has failed on this thread, perhaps while a library was loading. */
  public static void nativeCrash(String library, String message, boolean isLoading) {
    Map<String, Object> farewell = fault("native", message, Thread.currentThread());
    farewell.put("library", library);
    farewell.put("loading", isLoading);
    halt(farewell);
  }

  static void hang(String message, Thread main) {
    halt(fault("hang", message, main));
  }

  private static Map<String, Object> fault(String reason, String message, Thread thread) {
    JSONArray stack = new JSONArray();
    Arrays.stream(Traces.clean(thread.getStackTrace()))
        .limit(MAX_FRAMES)
        .forEach(frame -> stack.put(frame.toString()));
    Map<String, Object> farewell = new HashMap<>();
    farewell.put("reason", reason);
    farewell.put("message", message);
    farewell.put("stack", stack);
    farewell.put("activity", activity.get());
    return farewell;
  }

  private static void halt(Map<String, Object> farewell) {
    ERR.print("\n" + MARK + new JSONObject(farewell) + "\n");
    Runtime.getRuntime().halt(1);
  }
}
