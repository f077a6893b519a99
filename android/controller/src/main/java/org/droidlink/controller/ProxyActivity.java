package org.droidlink.controller;

import android.app.Activity;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.pm.PackageManager;
import android.content.pm.ResolveInfo;
import android.net.Uri;
import android.os.Bundle;
import android.os.Handler;
import android.os.Looper;
import android.util.Log;
import android.view.Gravity;
import android.view.ViewGroup;
import android.widget.FrameLayout;
import android.widget.ProgressBar;
import android.widget.Toast;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.security.GeneralSecurityException;
import org.json.JSONArray;
import org.json.JSONException;

/**
 * Receives a link's URL, finds its steps and hands them to the {@link LinkRunner}. Anyone can start
 * it, so it reads nothing of the intent but the URL, and nothing of the URL but an id and the
 * values that a {@link Template} asks for.
 */
public final class ProxyActivity extends Activity {
  private static final String UNKNOWN = "This link is not known to the app.";
  private static final String FAILED = "This link could not be opened.";
  private static final String OUTDATED = "Update the app to open this link.";

  private final Handler handler = new Handler(Looper.getMainLooper());

  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    if (relay()) {
      finish();
      return;
    }
    Uri url = getIntent().getData();
    if (url == null) {
      startApp(null);
      return;
    }
    try {
      route(url.toString());
    } catch (IOException | JSONException | RuntimeException e) {
      warn(e);
      startApp(FAILED);
    }
  }

  /** A user who has left is not pulled back, and Android 10 would not allow it. */
  @Override
  protected void onUserLeaveHint() {
    finish();
  }

  /** Some apps turn every activity, and Android 8.0 throws if it is a translucent one. */
  @Override
  public void setRequestedOrientation(int orientation) {}

  private boolean relay() {
    try {
      return Tasks.passOn(this);
    } catch (RuntimeException e) {
      warn(e);
      return false;
    }
  }

  /** Tries the table's links, then the owner's own URLs, then the site. */
  private void route(String url) throws IOException, JSONException {
    LinkId id = LinkId.fromUrl(url);
    try (InputStream asset = getAssets().open(LinkTable.ASSET)) {
      LinkTable table = new LinkTable(asset);
      String entry = id == null ? null : table.find(id);
      JSONArray own = entry == null ? ownSteps(url) : null;
      if (entry != null) {
        open(entry);
      } else if (own != null) {
        run(own);
      } else if (id == null || table.baseUrl.isEmpty()) {
        startApp(id == null ? null : UNKNOWN);
      } else {
        fetch(table, id);
      }
    }
  }

  private JSONArray ownSteps(String url) throws IOException, JSONException {
    try (InputStream asset = getAssets().open(LinkTable.ASSET)) {
      String patterns = new LinkTable(asset).find(Template.OWN_URLS);
      return patterns == null ? null : new Template(url).ownSteps(patterns);
    }
  }

  private void fetch(LinkTable table, LinkId id) {
    int wrap = ViewGroup.LayoutParams.WRAP_CONTENT;
    setContentView(new ProgressBar(this), new FrameLayout.LayoutParams(wrap, wrap, Gravity.CENTER));
    // Socket timeouts do not cover name lookups, or headers that trickle in.
    handler.postDelayed(() -> startApp(FAILED), RecordStore.TIMEOUT_MILLIS);
    new Thread(() -> handler.post(lookUp(table, id)), "DroidLink").start();
  }

  /** Blocks, then returns what the main thread must do. */
  private Runnable lookUp(LinkTable table, LinkId id) {
    try {
      LinkRecord record = new RecordStore(table, new File(getCacheDir(), "droidlink")).get(id);
      if (record != null && record.steps != null) {
        return () -> open(record.steps);
      }
      return () -> startApp(record != null && record.needsUpdate ? OUTDATED : UNKNOWN);
    } catch (IOException | GeneralSecurityException | RuntimeException e) {
      warn(e);
      return () -> startApp(FAILED);
    }
  }

  private void open(String entry) {
    if (isOver()) {
      return;
    }
    try {
      JSONArray steps = new Template(getIntent().getDataString()).steps(entry);
      if (steps == null) {
        startApp(UNKNOWN);
      } else {
        run(steps);
      }
    } catch (JSONException e) {
      warn(e);
      startApp(FAILED);
    }
  }

  private void run(JSONArray steps) throws JSONException {
    LinkRunner.open(this, steps);
    end();
  }

  /** Goes on as if there were no proxy: to the app's own handler of the URL, or its launcher. */
  private void startApp(String message) {
    if (isOver()) {
      return;
    }
    LinkRunner.cancel();
    try {
      Intent own = ownHandler();
      if (own != null) {
        startActivity(own);
      } else {
        Tasks.bringForward(this);
      }
      if (own == null && message != null) {
        Toast.makeText(getApplicationContext(), message, Toast.LENGTH_LONG).show();
      }
    } catch (PackageManager.NameNotFoundException | RuntimeException e) {
      warn(e);
    }
    end();
  }

  /** A new intent for the URL, if a browser could have sent it to one of the app's activities. */
  private Intent ownHandler() {
    Uri url = getIntent().getData();
    // Other schemes could name the app's private files.
    if (url == null || !"https".equals(url.getScheme()) && !"http".equals(url.getScheme())) {
      return null;
    }
    Intent view =
        new Intent(Intent.ACTION_VIEW, url)
            .addCategory(Intent.CATEGORY_BROWSABLE)
            .addFlags(Intent.FLAG_ACTIVITY_NEW_TASK)
            .setPackage(getPackageName());
    for (ResolveInfo match :
        getPackageManager().queryIntentActivities(view, PackageManager.MATCH_DEFAULT_ONLY)) {
      ActivityInfo target = match.activityInfo;
      if (target.exported
          && target.permission == null
          && !target.name.equals(getClass().getName())) {
        return view.setClassName(this, target.name);
      }
    }
    return null;
  }

  private boolean isOver() {
    return isFinishing() || isDestroyed();
  }

  private void end() {
    handler.removeCallbacksAndMessages(null);
    finish();
  }

  private static void warn(Exception cause) {
    Log.w("DroidLink", "The link could not be opened", cause);
  }
}
