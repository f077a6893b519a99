package org.droidlink.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import android.app.Activity;
import android.graphics.Bitmap;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Locale;
import org.droidlink.controller.Attempt;
import org.droidlink.controller.Layer;
import org.droidlink.controller.LinkRunner;
import org.droidlink.controller.Miss;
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
      } catch (Exception | LinkageError | AssertionError | StackOverflowError e) {
        String message = JSONObject.quote(Faults.explain(e));
        reply =
            new byte[][] {("{\"reply\":\"error\",\"message\":" + message + "}").getBytes(UTF_8)};
      }
      for (byte[] part : reply) {
        Frames.write(out, part);
      }
    }
  }

  private byte[][] answer(JSONObject request) throws Exception {
    String name = request.getString("request");
    switch (name) {
      case "hello":
        return reply("hello", new JSONObject().put("version", VERSION));
      case "start":
        Host.Start start = Host.Start.valueOf(request.getString("start").toUpperCase(Locale.ROOT));
        host.onMain(
            () -> {
              LinkRunner.cancel();
              return null;
            });
        host.start(start, request.optString("url", null));
        return outcome(null);
      case "perform":
        return outcome(perform(request.getJSONObject("action")));
      case "follow":
        return outcome(follow(request.getJSONArray("steps")));
      case "wait":
        host.sleep(request.getLong("millis"));
        return outcome(null);
      case "screenshot":
        return image(host.screenshot());
      case "icon":
        return image(host.onMain(() -> Images.icon(host.context())));
      default:
        throw new JSONException("unknown request " + name);
    }
  }

  /** Returns why the action missed, or null. */
  private String perform(JSONObject action) throws Exception {
    if (action.getString("do").equals("back")) {
      host.back();
      return null;
    }
    Attempt attempt = new Attempt(action);
    try {
      while (!host.onMain(() -> advance(attempt))) {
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

  private boolean advance(Attempt attempt) throws Exception {
    Layer layer = snapshots.layer();
    if (layer == null) {
      throw new Gone();
    }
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
          LinkRunner.follow(front, steps);
          return null;
        });
  }

  private byte[][] outcome(String missed) throws Exception {
    JSONObject outcome = new JSONObject().put("unsettled", !host.settle());
    outcome.putOpt("missed", missed);
    JSONArray started = new JSONArray();
    for (Host.Started start : host.takeStarted()) {
      JSONObject intent =
          host.onMain(() -> Recorder.intent(start.intent, start.to != null, host.context()));
      started.put(
          new JSONObject().put("from", start.from).putOpt("to", start.to).put("intent", intent));
    }
    outcome.put("started", started);
    Host.Fault fault = host.takeFault();
    if (fault != null) {
      outcome.put("fault", Faults.describe(fault));
    } else {
      outcome.putOpt("snapshot", snapshots.take());
    }
    return reply("outcome", outcome.put("stored", host.takeStored()));
  }

  private static byte[][] image(Bitmap bitmap) throws JSONException {
    JSONObject size =
        new JSONObject().put("width", bitmap.getWidth()).put("height", bitmap.getHeight());
    return new byte[][] {reply("image", size)[0], Images.rgba(bitmap)};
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
