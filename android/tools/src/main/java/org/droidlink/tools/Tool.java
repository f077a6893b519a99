package org.droidlink.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintStream;
import java.util.List;

/**
 * How crates/package calls a tool. Arguments come on standard input, separated by NUL. The result
 * is one line on standard output; a failure is one line on standard error, and exit code 1.
 */
interface Tool {
  /** Does the work and returns the result. */
  String call(List<String> arguments) throws Exception;

  static void run(Tool tool) {
    try {
      String input = new String(System.in.readAllBytes(), UTF_8);
      System.out.println(tool.call(List.of(input.split("\0", -1))));
      System.exit(0);
    } catch (Exception | OutOfMemoryError failure) {
      new PrintStream(System.err, true, UTF_8).println(describe(failure));
      System.exit(1);
    }
  }

  /** The messages of a failure and its causes, on one line. */
  private static String describe(Throwable failure) {
    StringBuilder line = new StringBuilder();
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      String message = cause.getMessage() == null ? cause.toString() : cause.getMessage();
      if (line.indexOf(message) < 0) {
        line.append(line.isEmpty() ? "" : ": ").append(message);
      }
    }
    return line.toString().replaceAll("\\s+", " ");
  }
}
