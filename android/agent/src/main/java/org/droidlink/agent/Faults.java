package org.droidlink.agent;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.json.JSONException;
import org.json.JSONObject;

/** Tells the app's failures from the agent's, and words both. */
final class Faults {
  private static final int MAX_CAUSES = 20;
  private static final int MAX_MESSAGE_LENGTH = 500;
  private static final int MAX_STACK_LENGTH = 16_000;

  private Faults() {}

  /** Whether our code threw this, directly or through the Java library. */
  static boolean isOurs(Throwable thrown) {
    for (StackTraceElement frame : thrown.getStackTrace()) {
      if (!frame.getClassName().startsWith("java.")) {
        return isOurs(frame);
      }
    }
    return false;
  }

  /** The message of an error reply. */
  static String explain(Throwable thrown) {
    for (StackTraceElement frame : thrown.getStackTrace()) {
      if (isOurs(frame) && !(thrown instanceof JSONException)) {
        return thrown + " at " + frame;
      }
    }
    return thrown.toString();
  }

  static JSONObject describe(Host.Fault fault) throws JSONException {
    Throwable root = fault.cause;
    for (int i = 0; i < MAX_CAUSES && root.getCause() != null; i++) {
      root = root.getCause();
    }
    StringWriter stack = new StringWriter();
    fault.cause.printStackTrace(new PrintWriter(stack));
    return new JSONObject()
        .put("kind", fault.exit ? "exit" : root instanceof Host.Hang ? "hang" : "crash")
        .put("message", Texts.cut(root.toString().split("\\R", 2)[0], MAX_MESSAGE_LENGTH))
        .put("stack", Texts.cut(stack.toString(), MAX_STACK_LENGTH))
        .putOpt("activity", fault.activity);
  }

  private static boolean isOurs(StackTraceElement frame) {
    return frame.getClassName().startsWith("org.droidlink.agent.")
        || frame.getClassName().startsWith("org.droidlink.controller.");
  }
}
