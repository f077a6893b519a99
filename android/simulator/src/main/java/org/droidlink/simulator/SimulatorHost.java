package org.droidlink.simulator;

import android.app.Activity;
import android.content.Context;
import android.graphics.Bitmap;
import android.view.View;
import android.webkit.WebView;
import java.util.List;
import java.util.concurrent.Callable;
import org.droidlink.agent.Circumstances;
import org.droidlink.agent.Host;
import org.droidlink.simulator.kernel.AppProcess;
import org.droidlink.simulator.kernel.Exit;
import org.droidlink.simulator.kernel.Traces;
import org.droidlink.simulator.platform.Compositor;
import org.droidlink.simulator.platform.NativeGarbage;
import org.droidlink.simulator.web.ChromiumView;
import org.droidlink.simulator.web.Engine;

/** The simulator, as the agent sees it. */
final class SimulatorHost implements Host {
  final Phone phone = new Phone();
  private final NativeGarbage garbage = new NativeGarbage();
  private Compositor compositor;
  private boolean faultTaken;

  @Override
  public void arrange(Circumstances circumstances) {
    phone.wanted = circumstances;
  }

  @Override
  public void start(Start start, String url) {
    if (isAlive() && (start == Start.WARM || start == Start.BACKGROUND)) {
      run(start == Start.WARM ? phone.system::finishAll : phone.system::goHome);
      phone.process.scheduler().sleep(0);
      phone.system.takeStarted();
    }
    if (!isAlive() || start == Start.FRESH || start == Start.COLD) {
      phone.restart(start == Start.FRESH);
      faultTaken = false;
      run(phone.system::createApplication);
    }
    run(
        () -> {
          if (url != null) {
            phone.system.open(url);
          } else if (!phone.system.launch()) {
            Exit.unavailable("the app has no launcher activity, so there is nothing to explore");
          }
        });
  }

  @Override
  public <T> T onMain(Callable<T> work) throws Exception {
    if (phone.process == null) {
      throw new IllegalStateException(
          "the app has not been started, or the simulator was worn out and had to be replaced");
    }
    return phone.process.scheduler().call(work);
  }

  @Override
  public void crash(Throwable cause) {
    if (phone.process != null) {
      phone.process.end(false, cause);
    }
  }

  @Override
  public boolean settle() {
    garbage.collectIfGrown();
    return !isAlive() || phone.process.scheduler().settle();
  }

  @Override
  public void sleep(long millis) {
    if (isAlive()) {
      phone.process.scheduler().sleep(millis);
    }
  }

  @Override
  public void back() {
    run(() -> phone.system.pressBack());
  }

  @Override
  public Context context() {
    if (phone.system == null) {
      phone.restart(false);
      phone.process.end(true, null);
      faultTaken = true;
    }
    return phone.system.runtime().context();
  }

  @Override
  public Activity topActivity() {
    return isAlive() ? phone.system.topActivity() : null;
  }

  @Override
  public List<View> windows() {
    return isAlive() ? phone.system.topWindows() : List.of();
  }

  @Override
  public WebPage webPage(WebView view) {
    return Engine.of(view).page();
  }

  @Override
  public Bitmap screenshot() {
    if (compositor == null) {
      compositor = new Compositor(phone.display);
    }
    if (isAlive()) {
      try {
        return onMain(
            () -> {
              ChromiumView.captureAll();
              return compositor.draw(phone.system.visibleWindows());
            });
      } catch (Exception | Error e) {
        crash(e);
      }
    }
    return compositor.draw(List.of());
  }

  @Override
  public List<Started> takeStarted() {
    return phone.system == null ? List.of() : phone.system.takeStarted();
  }

  @Override
  public Fault takeFault() {
    AppProcess.Ending ending = phone.process == null ? null : phone.process.ending();
    if (ending == null || faultTaken) {
      return null;
    }
    faultTaken = true;
    return new Fault(ending.exit(), Traces.clean(ending.cause()), phone.system.currentActivity());
  }

  @Override
  public boolean takeStored() {
    return phone.takeStored();
  }

  private boolean isAlive() {
    return phone.process != null && phone.process.isAlive();
  }

  /** Runs a command on the main thread, where whatever it throws is a crash. */
  private void run(Runnable command) {
    try {
      onMain(
          () -> {
            command.run();
            return null;
          });
    } catch (Exception | Error e) {
      crash(e);
    }
  }
}
