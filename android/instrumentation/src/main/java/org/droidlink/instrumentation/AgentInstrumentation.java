package org.droidlink.instrumentation;

import android.app.Activity;
import android.app.Instrumentation;
import android.net.LocalSocket;
import android.os.Bundle;
import android.os.Handler;
import android.os.Looper;
import android.os.Process;
import android.util.Log;
import java.io.BufferedInputStream;
import java.io.IOException;
import org.droidlink.agent.Agent;
import org.droidlink.agent.Host;
import org.json.JSONException;

/**
 * One life of the app's process, which serves one connection. What cannot go through that
 * connection is sent as a status, for {@code am instrument} to print; the other side is {@code
 * process.rs} in the adb crate.
 */
public final class AgentInstrumentation extends Instrumentation {
  private static final String TAG = "DroidLink";

  /** With no caller for this long, the run that started the process is gone. */
  private static final long ABANDONED_MILLIS = 60_000;

  private final Activities activities = new Activities();
  private volatile Agent agent;

  /** Android calls this before any of the app's code, whose crash reporter then passes on to us. */
  public AgentInstrumentation() {
    Thread.setDefaultUncaughtExceptionHandler((thread, cause) -> die(cause));
  }

  @Override
  public void onCreate(Bundle arguments) {
    agent();
    start();
  }

  @Override
  public void onStart() {
    Handler handler = new Handler(Looper.getMainLooper());
    Runnable end = () -> finish(Activity.RESULT_OK, new Bundle());
    try {
      // Fails now, and not in the middle of a request, if another tool is connected.
      if (getUiAutomation() == null) {
        throw new IOException("UiAutomation does not connect");
      }
      Door door = new Door();
      report("door", door.address());
      handler.postDelayed(end, ABANDONED_MILLIS);
      LocalSocket caller = door.admit();
      handler.removeCallbacks(end);
      agent().serve(new BufferedInputStream(caller.getInputStream()), caller.getOutputStream());
    } catch (IOException | RuntimeException e) {
      report("failure", String.valueOf(e).split("\\R", 2)[0]);
    }
    end.run();
  }

  @Override
  public void callActivityOnCreate(Activity activity, Bundle state) {
    activities.onCreate(activity);
    super.callActivityOnCreate(activity, state);
  }

  @Override
  public void callActivityOnResume(Activity activity) {
    activities.onResume(activity);
    super.callActivityOnResume(activity);
  }

  @Override
  public void callActivityOnPause(Activity activity) {
    activities.onPause(activity);
    super.callActivityOnPause(activity);
  }

  @Override
  public void callActivityOnDestroy(Activity activity) {
    activities.onDestroy(activity);
    super.callActivityOnDestroy(activity);
  }

  /** Made on demand, since a provider can crash before {@link #onCreate}. */
  private synchronized Agent agent() {
    if (agent == null) {
      agent = new Agent(new DeviceHost(this, activities, this::die));
    }
    return agent;
  }

  /** Reports a crash or a hang, and ends the process without Android's dialog. */
  private void die(Throwable cause) {
    try {
      Log.e(TAG, "The app failed", cause);
      report("outcome", agent().lastOutcome(new Host.Fault(false, cause, activities.current())));
    } catch (JSONException | RuntimeException e) {
      Log.e(TAG, "The failure cannot be reported", e);
    } finally {
      Process.killProcess(Process.myPid());
    }
  }

  private void report(String key, String line) {
    Bundle status = new Bundle();
    status.putString("droidlink." + key, line);
    sendStatus(0, status);
  }
}
