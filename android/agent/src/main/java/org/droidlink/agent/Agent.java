package org.droidlink.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import android.app.Activity;
import android.graphics.Bitmap;
import android.view.View;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import org.droidlink.controller.Attempt;
import org.droidlink.controller.Layer;
import org.droidlink.controller.LinkRunner;
import org.droidlink.controller.Miss;
import org.droidlink.controller.Web;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Answers DroidLink's requests from inside the app's process; see {@code docs/protocol.md}. */
public final class Agent {
  /** Both sides must speak exactly this version. */
  public static final int VERSION = 1;

  private static final String NO_ACTIVITY = "no activity of the app is in front";

  private final Host host;
  private final Snapshots snapshots;

  /** The last steps that were followed in this process of the app, or null. */
  private LinkRunner following;

  /** Drives the app that {@code host} runs. */
  public Agent(Host host) {
    this.host = host;
    snapshots = new Snapshots(host);
  }

  /** Answers requests until {@code in} ends. Must not be called on the main thread. */
  public void serve(InputStream in, OutputStream out) throws IOException {
    for (byte[] frame = Frames.read(in); frame != null; frame = Frames.read(in)) {
      byte[][] reply;
      try {
        reply = answer(new JSONObject(new String(frame, UTF_8)));
      } catch (Host.Unavailable e) {
        reply = refusal("unavailable", e.getMessage());
      } catch (Exception | Error e) {
        reply = refusal("error", Faults.explain(e));
      }
      for (byte[] part : reply) {
        Frames.write(out, part);
      }
    }
  }

  /** The outcome, as JSON, for a host whose process will be gone before it can reply. */
  public String lastOutcome(Host.Fault fault) throws JSONException {
    return new JSONObject()
        .put("fault", Faults.describe(fault))
        .put("started", describe(host.takeStarted()))
        .put("stored", host.takeStored())
        .toString();
  }

  private byte[][] answer(JSONObject request) throws Exception {
    String name = request.getString("request");
    switch (name) {
      case "hello":
        return reply("hello", new JSONObject().put("version", VERSION));
      case "start":
        return outcome(() -> start(request));
      case "perform":
        return outcome(() -> perform(request.getJSONObject("action")));
      case "follow":
        return outcome(() -> follow(request.getJSONArray("steps")));
      case "wait":
        return outcome(() -> sleep(request.getLong("millis")));
      case "screenshot":
        return image(host.screenshot());
      case "figure":
        return image(snapshots.figure(request.getJSONArray("bounds")));
      case "icon":
        return image(Images.icon(host.context()));
      default:
        throw new JSONException("unknown request " + name);
    }
  }

  private String start(JSONObject request) throws Exception {
    Host.Start start = Host.Start.valueOf(request.getString("start").toUpperCase(Locale.ROOT));
    if (start == Host.Start.FRESH) {
      host.arrange(Circumstances.of(request.optJSONObject("circumstances")));
    } else if (!request.isNull("circumstances")) {
      throw new JSONException("only a fresh start takes circumstances");
    }
    if (following != null && start != Host.Start.FRESH && start != Host.Start.COLD) {
      host.onMain(Executors.callable(following::stop));
    }
    following = null;
    host.start(start, request.optString("url", null));
    return null;
  }

  private String sleep(long millis) {
    host.sleep(millis);
    return null;
  }

  private String perform(JSONObject action) throws Exception {
    if (action.getString("do").equals("back")) {
      host.back();
      return null;
    }
    Attempt attempt = new Attempt(action);
    Layer asked = Web.isStep(action) ? host.onMain(snapshots::layer) : null;
    boolean hasWebTarget = asked != null && new WebReader(host).finds(asked, action);
    try {
      while (!host.onMain(() -> advance(attempt, hasWebTarget))) {
        host.settle();
      }
      return null;
    } catch (Miss | Gone missed) {
      return missed.getMessage();
    } catch (AppThrew thrown) {
      host.crash(thrown.getCause());
      return null;
    }
  }

  private boolean advance(Attempt attempt, boolean hasWebTarget) throws Exception {
    Layer layer = snapshots.layer();
    if (layer == null) {
      throw new Gone();
    }
    layer.hasWebTarget = hasWebTarget;
    try {
      return attempt.advance(layer);
    } catch (RuntimeException | Error e) {
      if (Faults.isOurs(e)) {
        throw e;
      }
      throw new AppThrew(e);
    }
  }

  private String follow(JSONArray steps) throws Exception {
    return host.onMain(
        () -> {
          Activity front = host.topActivity();
          if (front == null) {
            return NO_ACTIVITY;
          }
          if (following != null) {
            following.stop();
          }
          following = LinkRunner.follow(front, steps);
          return null;
        });
  }

  /** Runs {@code work}, which returns why it missed or null, and reports what came of it. */
  private byte[][] outcome(Callable<String> work) throws Exception {
    JSONObject outcome = new JSONObject();
    Host.Fault fault;
    try {
      outcome.putOpt("missed", work.call()).put("unsettled", !host.settle());
      fault = host.takeFault();
      if (fault == null) {
        outcome.putOpt("snapshot", snapshots.take());
        outcome.putOpt("gave_up", host.onMain(this::takeGivingUp));
      }
    } catch (Exception | Error e) {
      // Work on the main thread fails if the process ends under it.
      fault = host.takeFault();
      if (fault == null) {
        throw e;
      }
    }
    List<Host.Started> starts = host.takeStarted();
    if (fault != null) {
      following = null;
      outcome.put("fault", Faults.describe(fault)).put("started", describe(starts));
    } else {
      // Reading an extra runs the app's code, which belongs on its main thread while it has one.
      outcome.put(
          "started", starts.isEmpty() ? new JSONArray() : host.onMain(() -> describe(starts)));
    }
    return reply("outcome", outcome.put("stored", host.takeStored()));
  }

  /** Why a link has failed since the last call, or null. */
  private Object takeGivingUp() {
    Activity front = host.topActivity();
    View window = front == null ? null : front.getWindow().peekDecorView();
    Object reason = window == null ? null : window.getTag(LinkRunner.GAVE_UP);
    if (reason != null) {
      window.setTag(LinkRunner.GAVE_UP, null);
    }
    return reason;
  }

  private JSONArray describe(List<Host.Started> starts) throws JSONException {
    JSONArray described = new JSONArray();
    for (Host.Started start : starts) {
      JSONObject intent = Recorder.intent(start.intent, start.to != null, host.context());
      described.put(
          new JSONObject().put("from", start.from).putOpt("to", start.to).put("intent", intent));
    }
    return described;
  }

  private static byte[][] image(Bitmap bitmap) throws JSONException {
    JSONObject size =
        new JSONObject().put("width", bitmap.getWidth()).put("height", bitmap.getHeight());
    return new byte[][] {reply("image", size)[0], Images.rgba(bitmap)};
  }

  private static byte[][] refusal(String kind, String message) {
    String json = "{\"reply\":\"" + kind + "\",\"message\":" + JSONObject.quote(message) + "}";
    return new byte[][] {json.getBytes(UTF_8)};
  }

  private static byte[][] reply(String kind, JSONObject body) throws JSONException {
    // The encoder writes half a surrogate pair as a question mark, so this is always valid UTF-8.
    return new byte[][] {body.put("reply", kind).toString().getBytes(UTF_8)};
  }

  /** Carries what a listener of the app threw out of the main thread. */
  private static final class AppThrew extends Exception {
    private static final long serialVersionUID = 1;

    AppThrew(Throwable cause) {
      super(cause);
    }
  }

  /** There is no screen to act on. */
  private static final class Gone extends Exception {
    private static final long serialVersionUID = 1;

    Gone() {
      super(NO_ACTIVITY);
    }
  }
}
