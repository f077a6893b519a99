package org.droidlink.instrumentation;

import android.app.Activity;
import android.app.Instrumentation;
import android.content.Context;
import android.graphics.Bitmap;
import android.os.SystemClock;
import android.view.KeyEvent;
import android.view.View;
import android.webkit.WebView;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.droidlink.agent.Host;

/** A phone or an emulator, as the agent sees it. DroidLink makes new processes and clears data. */
final class DeviceHost implements Host {
  private final Context app;
  private final Activities activities;
  private final Consumer<Throwable> death;
  private final MainThread main;
  private final Console console;
  private final Starts starts;
  private final Launcher launcher;
  private final Settling settling;
  private final StoredFiles files;

  /** {@code death} reports a crash or a hang, and ends the process. */
  DeviceHost(Instrumentation instrumentation, Activities activities, Consumer<Throwable> death) {
    app = instrumentation.getTargetContext();
    this.activities = activities;
    this.death = death;
    main = new MainThread(death);
    console = new Console(instrumentation);
    starts = new Starts(app, activities);
    launcher = new Launcher(app, activities, main, console);
    settling = new Settling(app, activities, main, console, starts);
    files = new StoredFiles(app);
    instrumentation.addMonitor(starts);
  }

  @Override
  public void start(Start start, String url) {
    console.unlock();
    if (start == Start.FRESH) {
      files.forget();
    } else if (start == Start.WARM) {
      launcher.finishAll();
      starts.take();
    } else if (start == Start.BACKGROUND) {
      launcher.goHome();
      starts.take();
    }
    if (url == null) {
      launcher.launch();
    } else {
      launcher.open(url);
    }
  }

  @Override
  public <T> T onMain(Callable<T> work) throws Exception {
    return main.call(work);
  }

  @Override
  public void crash(Throwable cause) {
    death.accept(cause);
  }

  @Override
  public boolean settle() {
    return settling.settle();
  }

  @Override
  public void sleep(long millis) {
    SystemClock.sleep(millis);
  }

  /** Other apps are not ours to press Back in. */
  @Override
  public void back() {
    if (activities.front() != null) {
      console.press(KeyEvent.KEYCODE_BACK);
    }
  }

  @Override
  public Context context() {
    return app;
  }

  @Override
  public Activity topActivity() {
    return activities.front();
  }

  @Override
  public List<View> windows() {
    return Windows.all();
  }

  @Override
  public WebPage webPage(WebView view) {
    return new WebPages(main).read(view);
  }

  @Override
  public Bitmap screenshot() {
    return new Screenshots(activities, main, console).take();
  }

  @Override
  public List<Started> takeStarted() {
    return starts.take();
  }

  /** Always null: a fault takes the agent with it, and is reported as that goes. */
  @Override
  public Fault takeFault() {
    return null;
  }

  @Override
  public boolean takeStored() {
    return files.takeChanged();
  }
}
