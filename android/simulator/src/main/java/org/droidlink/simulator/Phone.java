package org.droidlink.simulator;

import android.content.pm.PackageParser;
import android.os.Looper;
import android.os.Message;
import android.os.MessageQueue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.droidlink.agent.Circumstances;
import org.droidlink.simulator.app.AppRuntime;
import org.droidlink.simulator.app.InstalledApp;
import org.droidlink.simulator.app.Permissions;
import org.droidlink.simulator.app.Storage;
import org.droidlink.simulator.boot.JdkHooks;
import org.droidlink.simulator.boot.Launcher;
import org.droidlink.simulator.kernel.AppProcess;
import org.droidlink.simulator.kernel.Clock;
import org.droidlink.simulator.kernel.Exit;
import org.droidlink.simulator.kernel.Traces;
import org.droidlink.simulator.natives.Libraries;
import org.droidlink.simulator.net.Gateway;
import org.droidlink.simulator.platform.Display;
import org.droidlink.simulator.platform.FrameworkState;
import org.droidlink.simulator.platform.JavaState;
import org.droidlink.simulator.shadows.TypefaceShadow;
import org.droidlink.simulator.system.Components;
import org.droidlink.simulator.system.PermissionPrompt;
import org.droidlink.simulator.system.PermissionService;
import org.droidlink.simulator.system.SystemServer;
import org.droidlink.simulator.system.UserService;
import org.droidlink.simulator.web.Chromium;
import org.robolectric.util.ReflectionHelpers;
import org.xmlpull.v1.XmlPullParserException;

/** What outlives a process: the installed app, its storage, the display and the network. */
final class Phone {
  /** Threads that no kill could end keep their process's memory, so only a few are put up with. */
  private static final int MAX_STRANDED_THREADS = 30;

  final Display display;
  private final Storage storage = new Storage();
  private final Gateway gateway = new Gateway(Launcher.path("droidlink.proxy"));
  private final JavaState java;
  private InstalledApp app;
  private Components components;
  private int strandedThreads;

  /** Null until the first start. */
  AppProcess process;

  SystemServer system;

  /** What the next fresh install brings about. */
  Circumstances wanted = Circumstances.USUAL;

  Phone() {
    boolean verbose = Boolean.getBoolean("droidlink.verbose");
    display = new Display(System.getProperty("droidlink.qualifiers", ""));
    FrameworkState.initialize(display, verbose);
    PermissionService.connect();
    UserService.connect();
    java = new JavaState(verbose);
    JdkHooks.install(gateway);
    Exit.nameActivityWith(() -> system == null ? null : system.currentActivity());
  }

  /** Replaces the process by a new one, in which none of the app's code has run yet. */
  void restart(boolean freshInstall) {
    try {
      kill();
      AppRuntime.detach();
      install();
      spawn(freshInstall);
    } catch (RuntimeException | Error failure) {
      // What the last process left behind may be the cause, and a new JVM has none of that.
      Exit.worn("the simulator cannot start the app's process: " + Traces.print(failure));
    }
  }

  private void spawn(boolean freshInstall) {
    if (freshInstall) {
      storage.wipe(app.packageName());
      Chromium.wipe();
      components = new Components(app.manifest());
      Clock.synchronize();
    }
    storage.create(app.packageName());
    if (freshInstall) {
      Arrangement.store(wanted);
    }
    Circumstances circumstances = Arrangement.load();
    int targetSdk = components.application().targetSdkVersion;
    display.setLanguage(circumstances.language);
    Permissions.enter(app.manifest().requestedPermissions, targetSdk, circumstances.noPermissions);
    java.reset();
    System.setProperty(
        "java.io.tmpdir", Storage.data(app.packageName()).resolve("cache").toString());

    ClassLoader loader = app.cleanLoader();
    CompletableFuture<SystemServer> attached = new CompletableFuture<>();
    process = new AppProcess(gateway::isAwaitingAnswer, Chromium::isBusy);
    Libraries.enter(process, app.libraries(), loader, gateway::isAwaitingAnswer);
    process.scheduler().watchTimers(Phone::mainTimers);
    process.start(
        () -> {
          try {
            FrameworkState.enter(display, targetSdk);
            attached.complete(new SystemServer(process, display, app, components, loader));
          } catch (RuntimeException | Error failure) {
            attached.completeExceptionally(failure);
            throw failure;
          }
          Looper.loop();
        },
        loader);
    system = attached.join();
    process.scheduler().setSlow(circumstances.slow);
    if (circumstances.noPermissions) {
      PermissionPrompt.connect(system);
    }
  }

  boolean takeStored() {
    return app != null && (storage.takeChanged(app.packageName()) | Chromium.takeStored());
  }

  private void kill() {
    if (process == null) {
      return;
    }
    process.end(true, null);
    gateway.disconnect();
    int stranded = process.kill();
    Chromium.closePages();
    strandedThreads += stranded;
    if (stranded < 0 || strandedThreads > MAX_STRANDED_THREADS || !Libraries.release()) {
      Exit.worn("the app has left threads that cannot be ended");
    }
    if (stranded > 0) {
      // They may hold the lock of a class, or wake and write to its fields.
      app.retireLoader();
    }
    FrameworkState.release();
  }

  /** Installs the build that DroidLink names now, unless it is the one that is installed. */
  @SuppressWarnings("deprecation") // PackageParser; see InstalledApp.
  private void install() {
    Path builds = Launcher.path("droidlink.builds");
    try {
      Path folder = builds.resolve(Files.readString(Launcher.path("droidlink.build")));
      if (app == null || !app.folder().equals(folder)) {
        if (app != null) {
          TypefaceShadow.forgetAssets();
        }
        app = new InstalledApp(folder, app);
        components = new Components(app.manifest());
      }
    } catch (IOException | PackageParser.PackageParserException | XmlPullParserException e) {
      String cause = e.getCause() == null ? "" : " (" + e.getCause() + ")";
      Exit.unavailable("Android refuses to install the app: " + e.getMessage() + cause);
    }
  }

  private static Set<Long> mainTimers() {
    Set<Long> timers = new HashSet<>();
    MessageQueue queue = Looper.getMainLooper().getQueue();
    synchronized (queue) {
      Message message = ReflectionHelpers.getField(queue, "mMessages");
      for (; message != null; message = ReflectionHelpers.getField(message, "next")) {
        timers.add(message.getWhen() * Clock.MILLISECOND);
      }
    }
    return timers;
  }
}
