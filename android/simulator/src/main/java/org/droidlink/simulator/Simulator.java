package org.droidlink.simulator;

import java.io.BufferedInputStream;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import org.droidlink.agent.Agent;
import org.droidlink.simulator.boot.Launcher;
import org.droidlink.simulator.platform.Platform;

/** Serves the agent on the socket that is the JVM's standard input, until that closes. */
public final class Simulator {
  private Simulator() {}

  /** Called by the launcher. */
  public static void serve() throws IOException {
    PrintStream err = System.err;
    int status = 0;
    try {
      Platform.boot(Launcher.path("droidlink.framework"), Launcher.path("droidlink.native"));
      SimulatorHost host = new SimulatorHost();
      var in = new BufferedInputStream(new FileInputStream(FileDescriptor.in));
      var out = new FileOutputStream(FileDescriptor.in);
      if (InstrumentedPhone.isAskedFor(in)) {
        new InstrumentedPhone(host).serve(in, out);
      } else {
        new Agent(host).serve(in, out);
      }
    } catch (Throwable failure) {
      failure.printStackTrace(err);
      status = 1;
    }
    // The app's threads would keep the JVM alive.
    Runtime.getRuntime().halt(status);
  }
}
