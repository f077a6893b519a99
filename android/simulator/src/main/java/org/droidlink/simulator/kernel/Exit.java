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

  private static final int MAX_CAUSES = 20;

  /** Made beforehand, since no class can be loaded by the time that it is needed. */
  private static final byte[] EXHAUSTED =
      ("\n"
              + MARK
              + "{\"reason\":\"worn\",\"message\":\"the simulator has no room for more"
              + " classes\"}\n")
          .getBytes(StandardCharsets.UTF_8);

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

  /** Ends the JVM as worn if its room for classes ran out, a limit that no phone has. */
  static void ifExhaustedBy(Throwable thrown) {
    for (int i = 0; thrown != null && i < MAX_CAUSES; thrown = thrown.getCause(), i++) {
      String room = thrown instanceof OutOfMemoryError ? thrown.getMessage() : null;
      if ("Metaspace".equals(room) || "Compressed class space".equals(room)) {
        ERR.write(EXHAUSTED, 0, EXHAUSTED.length);
        Runtime.getRuntime().halt(1);
      }
    }
  }

  /** The app cannot be run at all. */
  public static void unavailable(String message) {
    halt(Map.of("reason", "unavailable", "message", message));
  }

  static void hang(String message, Thread main) {
    JSONArray stack = new JSONArray();
    Arrays.stream(Traces.clean(main.getStackTrace()))
        .limit(MAX_FRAMES)
        .forEach(frame -> stack.put(frame.toString()));
    Map<String, Object> farewell = new HashMap<>();
    farewell.put("reason", "hang");
    farewell.put("message", message);
    farewell.put("stack", stack);
    farewell.put("activity", activity.get());
    halt(farewell);
  }

  private static void halt(Map<String, Object> farewell) {
    ERR.print("\n" + MARK + new JSONObject(farewell) + "\n");
    Runtime.getRuntime().halt(1);
  }
}
