package org.droidlink.agent;

import android.app.Activity;
import android.content.Context;
import android.graphics.Bitmap;
import android.view.View;
import android.webkit.WebView;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;

/** An app with no screen. It crashes on any URL, stores on Back and is busy after a wait. */
final class ScriptedHost implements Host {
  private Fault fault;
  private boolean stored;
  private boolean busy;

  @Override
  public void start(Start start, String url) {
    if (url != null) {
      Throwable cause = new IllegalStateException("no data");
      cause.setStackTrace(new StackTraceElement[0]);
      crash(cause);
    }
  }

  @Override
  public <T> T onMain(Callable<T> work) throws Exception {
    return work.call();
  }

  @Override
  public void crash(Throwable cause) {
    fault = new Fault(false, cause, "org.example.Home");
  }

  @Override
  public boolean settle() {
    return !busy;
  }

  @Override
  public void sleep(long millis) {
    busy = true;
  }

  @Override
  public void back() {
    stored = true;
  }

  @Override
  public Context context() {
    throw new UnsupportedOperationException("no context");
  }

  @Override
  public Activity topActivity() {
    return null;
  }

  @Override
  public List<View> windows() {
    return Collections.emptyList();
  }

  @Override
  public WebPage webPage(WebView view) {
    return null;
  }

  @Override
  public Bitmap screenshot() {
    throw new UnsupportedOperationException("no display");
  }

  @Override
  public List<Started> takeStarted() {
    return Collections.emptyList();
  }

  @Override
  public Fault takeFault() {
    return fault;
  }

  @Override
  public boolean takeStored() {
    return stored;
  }
}
