package org.droidlink.instrumentation;

import android.app.Activity;
import android.app.Instrumentation.ActivityMonitor;
import android.app.Instrumentation.ActivityResult;
import android.content.ComponentName;
import android.content.Context;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.pm.PackageManager;
import android.content.pm.ResolveInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.droidlink.agent.Host;

/** Records the app's activity starts, stops those that would leave it, and answers for dialogs. */
final class Starts extends ActivityMonitor {
  private static final String REQUEST_PERMISSIONS = "android.content.pm.action.REQUEST_PERMISSIONS";
  private static final String NAMES = "android.content.pm.extra.REQUEST_PERMISSIONS_NAMES";
  private static final String RESULTS = "android.content.pm.extra.REQUEST_PERMISSIONS_RESULTS";

  /** Some starts bring no activity, such as one that finds its task in front already. */
  private static final long ARRIVAL_MILLIS = 4000;

  private final Context app;
  private final Activities activities;
  private final List<Host.Started> started = new ArrayList<>();

  Starts(Context app, Activities activities) {
    this.app = app;
    this.activities = activities;
  }

  /** A result takes the place of the start; null lets it go ahead. */
  @Override
  public ActivityResult onStartActivity(Intent intent) {
    if (REQUEST_PERMISSIONS.equals(intent.getAction()) && intent.hasExtra(NAMES)) {
      int[] held =
          Arrays.stream(intent.getStringArrayExtra(NAMES))
              .mapToInt(app::checkSelfPermission)
              .toArray();
      return new ActivityResult(Activity.RESULT_OK, new Intent(intent).putExtra(RESULTS, held));
    }
    ComponentName named = intent.getComponent();
    String addressee = named != null ? named.getPackageName() : intent.getPackage();
    boolean mayBeOurs = addressee == null || addressee.equals(app.getPackageName());
    ActivityInfo own = mayBeOurs ? resolve(intent) : null;
    if (own != null) {
      // Where a browser could take the intent too, Android would ask the user.
      intent.setClassName(own.packageName, own.name);
      record(intent, own.targetActivity != null ? own.targetActivity : own.name);
      activities.expect(ARRIVAL_MILLIS);
      return null;
    }
    if (mayBeOurs && named != null) {
      return null; // Android throws for an activity that is not declared.
    }
    record(intent, null);
    return new ActivityResult(Activity.RESULT_CANCELED, null);
  }

  /** {@code to} is null for a start that leaves the app. */
  synchronized void record(Intent intent, String to) {
    String from = activities.current();
    started.add(new Host.Started(from == null ? "" : from, to, new Intent(intent)));
  }

  synchronized List<Host.Started> take() {
    List<Host.Started> taken = new ArrayList<>(started);
    started.clear();
    return taken;
  }

  private ActivityInfo resolve(Intent intent) {
    Intent within = intent.cloneFilter().setPackage(app.getPackageName());
    List<ResolveInfo> matches =
        app.getPackageManager().queryIntentActivities(within, PackageManager.MATCH_DEFAULT_ONLY);
    return matches.isEmpty() ? null : matches.get(0).activityInfo;
  }
}
