package org.droidlink.agent;

import android.app.Activity;
import android.content.Context;
import android.content.Intent;
import android.graphics.Bitmap;
import android.view.View;
import android.webkit.WebView;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * What the agent needs from the place where it runs: the simulator, or an instrumentation on a
 * device. Methods are called on the agent's thread, except where they say otherwise.
 */
public interface Host {
  /** How much of the app's past a start keeps; see {@code Start} in the device crate. */
  enum Start {
    FRESH,
    COLD,
    WARM,
    FRONT,
    BACKGROUND
  }

  /** An activity start that the app asked for. */
  final class Started {
    /** The class of the activity in front at the time, or empty. */
    public final String from;

    /** The activity class with aliases resolved, or null if the intent leaves the app. */
    public final String to;

    /** The intent as the app built it, with the resolved component set if it is the app's own. */
    public final Intent intent;

    /** Describes one start. */
    public Started(String from, String to, Intent intent) {
      this.from = from;
      this.to = to;
      this.intent = intent;
    }
  }

  /** The end of the app's process. */
  final class Fault {
    /** Whether the app ended itself, rather than crashed. */
    public final boolean exit;

    /** What was thrown, or where the app exited. */
    public final Throwable cause;

    /** The class of the activity that was starting or in front, or null. */
    public final String activity;

    /** Describes one fault. */
    public Fault(boolean exit, Throwable cause, String activity) {
      this.exit = exit;
      this.cause = cause;
      this.activity = activity;
    }
  }

  /** As a fault's cause: the main thread does not answer. */
  final class Hang extends Exception {
    private static final long serialVersionUID = 1;

    /** Takes the stack of {@code main}. */
    public Hang(String message, Thread main) {
      super(message);
      setStackTrace(main.getStackTrace());
    }

    @Override
    public String toString() {
      return getMessage();
    }
  }

  /** Thrown when the device is of no use until its owner does what the message says. */
  final class Unavailable extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** The message follows the device's name, as in "is locked". */
    public Unavailable(String message) {
      super(message);
    }
  }

  /** What a WebView shows. */
  final class WebPage {
    /** Its URL, or null for HTML that was loaded directly. */
    public final String url;

    /** Its document's title, or null. */
    public final String title;

    /** Its headings and paragraphs in order, as plain text. */
    public final List<String> blocks;

    /** Describes one page. */
    public WebPage(String url, String title, List<String> blocks) {
      this.url = url;
      this.title = title;
      this.blocks = blocks;
    }
  }

  /** Precedes each fresh start, and says what holds from then until the next. */
  default void arrange(Circumstances circumstances) {
    if (!circumstances.areUsual()) {
      throw new UnsupportedOperationException("this device cannot arrange other circumstances");
    }
  }

  /** Launches the app, or opens {@code url} if it is not null. Does not wait for it to settle. */
  void start(Start start, String url);

  /** Runs work on the main thread and waits for it. What it throws is thrown here. */
  <T> T onMain(Callable<T> work) throws Exception;

  /** Ends the app's process as an uncaught exception on its main thread would. */
  void crash(Throwable cause);

  /** Waits until the app has nothing left to do soon; false if it was still busy at the limit. */
  boolean settle();

  /** Lets time pass on the app's clock. */
  void sleep(long millis);

  /** Presses Back, in the window that has the focus. */
  void back();

  /** The app's context. It serves for resources and the icon even when the app has crashed. */
  Context context();

  /** Main thread only: the resumed activity, or null if there is none. */
  Activity topActivity();

  /** Main thread only: the root views of the windows shown, from back to front. */
  List<View> windows();

  /** What a WebView shows in which our reader cannot run, or null if it has loaded nothing. */
  WebPage webPage(WebView view);

  /** Draws the display. */
  Bitmap screenshot();

  /** The activity starts since the last call, without the one that {@link #start} made. */
  List<Started> takeStarted();

  /** How the process ended, if it did since the last call; else null. */
  Fault takeFault();

  /** Whether the content of the app's storage, caches aside, changed since the last call. */
  boolean takeStored();
}
