package org.droidlink.simulator;

import static java.nio.charset.StandardCharsets.UTF_8;

import android.app.ActivityManager;
import android.app.ActivityThread;
import android.app.IActivityManager;
import android.app.IInstrumentationWatcher;
import android.app.IUiAutomationConnection;
import android.app.Instrumentation;
import android.content.ComponentName;
import android.content.Context;
import android.os.Bundle;
import android.os.Handler;
import android.os.Looper;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.TreeSet;
import org.droidlink.simulator.boot.Launcher;
import org.droidlink.simulator.instrumented.Inbox;
import org.droidlink.simulator.instrumented.Interception;
import org.droidlink.simulator.instrumented.LocalSockets;
import org.droidlink.simulator.instrumented.Surroundings;
import org.droidlink.simulator.kernel.AppProcess;
import org.droidlink.simulator.kernel.ProcessDeath;
import org.robolectric.util.ReflectionHelpers;
import org.robolectric.util.ReflectionHelpers.ClassParameter;

/**
 * Runs the app under an instrumentation that brings its own agent, as {@code am instrument} does,
 * so that the adb back end can be tested without a device. The other side, which lists the
 * commands, is {@code instrumented.rs} in the simulator crate.
 */
final class InstrumentedPhone {
  /** No frame of the agent's protocol starts with this byte. */
  private static final int GREETING = 'I';

  private static final long STEP_MILLIS = 250;

  private final SimulatorHost host;
  private final Phone phone;
  private volatile AppProcess running;
  private volatile boolean finished;
  private boolean cleared = true;

  InstrumentedPhone(SimulatorHost host) {
    this.host = host;
    phone = host.phone;
  }

  /** Looks at the first byte of a stream that supports marks. */
  static boolean isAskedFor(InputStream in) throws IOException {
    in.mark(1);
    int first = in.read();
    in.reset();
    return first == GREETING;
  }

  /** Takes commands until {@code in} ends. A byte on {@code out} says that it is ready for them. */
  void serve(InputStream in, OutputStream out) throws IOException {
    Path path = Launcher.path("droidlink.root").resolve("tmp/commands");
    Files.deleteIfExists(path);
    ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    listener.bind(UnixDomainSocketAddress.of(path));
    new Thread(() -> acceptOne(listener), "commands").start();
    out.write(GREETING);
    in.transferTo(OutputStream.nullOutputStream());
  }

  private void acceptOne(ServerSocketChannel listener) {
    try (SocketChannel caller = listener.accept()) {
      new Thread(() -> acceptOne(listener), "commands").start();
      String[] words = readLine(caller).split(" ");
      switch (words[0]) {
        case "instrument" ->
            instrument(words[1], new PrintStream(Channels.newOutputStream(caller), true, UTF_8));
        case "connect" -> LocalSockets.connect(words[1], Integer.parseInt(words[2]), caller);
        case "stop", "clear" -> stop(words[0].equals("clear"));
        case "cover" ->
            Surroundings.coverWith(Surroundings.Cover.valueOf(words[1].toUpperCase(Locale.ROOT)));
        default -> throw new IllegalArgumentException("no such command: " + words[0]);
      }
    } catch (IOException | InterruptedException hungUp) {
      // The caller has gone, and nobody else cares.
    }
  }

  private void stop(boolean clear) {
    AppProcess process = running;
    if (process != null) {
      process.end(true, null);
      Inbox.wake();
    }
    synchronized (this) {
      cleared |= clear;
    }
  }

  /** Prints what {@code am instrument -w -r} would, until the process ends. */
  private synchronized void instrument(String component, PrintStream out)
      throws IOException, InterruptedException {
    phone.restart(cleared);
    cleared = false;
    finished = false;
    AppProcess process = phone.process;
    running = process;
    Inbox.wake();
    new Handler(Looper.getMainLooper())
        .post(() -> runMainThread(ComponentName.unflattenFromString(component), out));
    while (process.isAlive()) {
      Inbox.awaitWork();
      process.scheduler().sleep(STEP_MILLIS);
    }
    Surroundings.leave();
    LocalSockets.closeAll();
    if (!finished) {
      out.println("INSTRUMENTATION_RESULT: shortMsg=Process crashed.");
    }
    out.println("INSTRUMENTATION_CODE: " + (finished ? -1 : 0));
  }

  /** Loops again inside the simulator's loop, so that a crash reaches the default handler. */
  private void runMainThread(ComponentName component, PrintStream out) {
    Surroundings.enter(phone.system, host::screenshot);
    answerFinish(phone.process);
    attach(component, watcher(phone.process, out)).onCreate(new Bundle());
    phone.system.createApplication();
    try {
      Looper.loop();
    } catch (ProcessDeath death) {
      throw death;
    } catch (RuntimeException | Error crash) {
      Thread.getDefaultUncaughtExceptionHandler().uncaughtException(Thread.currentThread(), crash);
      throw crash;
    }
  }

  private Instrumentation attach(ComponentName component, IInstrumentationWatcher watcher) {
    ActivityThread thread = phone.system.runtime().thread();
    Context app = phone.system.runtime().context();
    Instrumentation instrumentation =
        (Instrumentation)
            ReflectionHelpers.callConstructor(
                ReflectionHelpers.loadClass(app.getClassLoader(), component.getClassName()));
    ReflectionHelpers.callInstanceMethod(
        Instrumentation.class,
        instrumentation,
        "init",
        ClassParameter.from(ActivityThread.class, thread),
        ClassParameter.from(Context.class, app),
        ClassParameter.from(Context.class, app),
        ClassParameter.from(ComponentName.class, component),
        ClassParameter.from(IInstrumentationWatcher.class, watcher),
        ClassParameter.from(IUiAutomationConnection.class, new IUiAutomationConnection.Default()));
    ReflectionHelpers.setField(thread, "mInstrumentation", instrumentation);
    return instrumentation;
  }

  private static IInstrumentationWatcher watcher(AppProcess process, PrintStream out) {
    return new IInstrumentationWatcher.Default() {
      @Override
      public void instrumentationStatus(ComponentName name, int code, Bundle status) {
        if (process.isAlive()) {
          for (String key : new TreeSet<>(status.keySet())) {
            out.println("INSTRUMENTATION_STATUS: " + key + "=" + status.getString(key));
          }
          out.println("INSTRUMENTATION_STATUS_CODE: " + code);
        }
      }
    };
  }

  /** Makes the activity manager stop the process when its instrumentation finishes. */
  private void answerFinish(AppProcess process) {
    Interception.after(
        ActivityManager.class,
        IActivityManager.class,
        "finishInstrumentation",
        nothing -> {
          finished |= process.isAlive();
          process.exit(new Throwable("the instrumentation finished"));
          return nothing;
        });
  }

  private static String readLine(SocketChannel channel) throws IOException {
    StringBuilder line = new StringBuilder();
    ByteBuffer one = ByteBuffer.allocate(1);
    while (channel.read(one.clear()) > 0 && one.get(0) != '\n') {
      line.append((char) one.get(0));
    }
    return line.toString();
  }
}
