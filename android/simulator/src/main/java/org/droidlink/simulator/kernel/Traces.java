package org.droidlink.simulator.kernel;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.droidlink.runtime.Statics;
import org.droidlink.simulator.statics.Ledger;

/** Makes stack traces read as they would on a phone. */
public final class Traces {
  private static final String BODY_PREFIX = "$$robo$$";

  private Traces() {}

  /** Cleans the traces of {@code thrown} and its causes in place. */
  public static Throwable clean(Throwable thrown) {
    Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Throwable it = thrown; it != null && seen.add(it); it = it.getCause()) {
      it.setStackTrace(clean(it.getStackTrace()));
    }
    return thrown;
  }

  /** The cleaned trace, as text. */
  public static String print(Throwable thrown) {
    StringWriter text = new StringWriter();
    clean(thrown).printStackTrace(new PrintWriter(text));
    return text.toString();
  }

  /** Merges each instrumented method with its stub, and drops the simulator's own frames. */
  static StackTraceElement[] clean(StackTraceElement[] frames) {
    List<StackTraceElement> kept = new ArrayList<>();
    for (int i = 0; i < frames.length; i++) {
      StackTraceElement frame = frames[i];
      String owner = frame.getClassName();
      String method = frame.getMethodName();
      boolean isBody = method.startsWith(BODY_PREFIX) || method.equals("__constructor__");
      if (isBody && i + 1 < frames.length) {
        method = frames[++i].getMethodName();
      }
      if (method.equals(Ledger.INITIALIZER)) {
        method = "<clinit>";
      }
      if (!Ledger.isAdded(method)
          && !owner.equals(Statics.class.getName())
          && !owner.startsWith("org.droidlink.simulator.statics.")
          && !owner.startsWith("org.droidlink.simulator.kernel.")
          && !owner.startsWith("org.droidlink.simulator.boot.")) {
        kept.add(new StackTraceElement(owner, method, frame.getFileName(), frame.getLineNumber()));
      }
    }
    return kept.toArray(new StackTraceElement[0]);
  }
}
