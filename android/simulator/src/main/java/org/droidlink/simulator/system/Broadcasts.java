package org.droidlink.simulator.system;

import android.app.Activity;
import android.app.ActivityManager;
import android.content.IIntentReceiver;
import android.content.Intent;
import android.content.IntentFilter;
import android.content.pm.ActivityInfo;
import android.content.pm.ResolveInfo;
import android.content.res.CompatibilityInfo;
import android.os.BatteryManager;
import android.os.Build;
import android.os.Bundle;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;

/** Delivers the app's broadcasts to its registered and declared receivers. */
final class Broadcasts {
  /** What an ordered broadcast hands from one receiver to the next. */
  record Result(int code, String data, Bundle extras) {
    static final Result NONE = new Result(Activity.RESULT_OK, null, null);
  }

  /** Exactly one of {@code registered} and {@code declared} is set. */
  private record Receiver(IIntentReceiver registered, ActivityInfo declared, IntentFilter filter) {
    int priority() {
      return filter == null ? 0 : filter.getPriority();
    }
  }

  private record Ordered(Intent intent, Result first, Deque<Receiver> left, IIntentReceiver last) {}

  private final SystemServer system;
  private final List<Receiver> registered = new ArrayList<>();
  private final List<Intent> sticky = new ArrayList<>(List.of(battery()));
  private final Deque<Ordered> ordered = new ArrayDeque<>();

  Broadcasts(SystemServer system) {
    this.system = system;
  }

  /** Returns the first sticky broadcast that matches, or null. */
  synchronized Intent register(IIntentReceiver target, IntentFilter filter) {
    List<Intent> matches =
        sticky.stream().filter(it -> Components.matches(filter, it, null)).toList();
    if (target != null) {
      Receiver receiver = new Receiver(target, null, new IntentFilter(filter));
      registered.add(receiver);
      matches.forEach(intent -> deliver(receiver, intent, Result.NONE, false));
    }
    return matches.isEmpty() ? null : new Intent(matches.get(0));
  }

  synchronized void unregister(IIntentReceiver target) {
    registered.removeIf(it -> it.registered == target);
  }

  synchronized void send(Intent intent, String type, boolean isSticky) {
    if (isSticky) {
      sticky.removeIf(intent::filterEquals);
      sticky.add(Parcels.copy(intent));
    }
    receiversOf(intent, type).forEach(it -> deliver(it, intent, Result.NONE, false));
  }

  synchronized void sendOrdered(Intent intent, String type, Result first, IIntentReceiver last) {
    ordered.add(
        new Ordered(
            Parcels.copy(intent), first, new ArrayDeque<>(receiversOf(intent, type)), last));
    if (ordered.size() == 1) {
      passOn(first, false);
    }
  }

  /** Goes on with the ordered broadcast whose receiver has finished. */
  synchronized void passOn(Result result, boolean abort) {
    Ordered current = ordered.peek();
    if (current == null) {
      return;
    }
    if (!abort && !current.left.isEmpty()) {
      deliver(current.left.remove(), current.intent, result, true);
      return;
    }
    if (current.last != null) {
      deliver(new Receiver(current.last, null, null), current.intent, result, false);
    }
    ordered.remove();
    if (!ordered.isEmpty()) {
      passOn(ordered.peek().first, false);
    }
  }

  private List<Receiver> receiversOf(Intent intent, String type) {
    List<Receiver> found = new ArrayList<>();
    boolean forUs = intent.getPackage() == null || system.components.isOurs(intent.getPackage());
    if (intent.getComponent() == null && forUs) {
      registered.stream()
          .filter(it -> Components.matches(it.filter, intent, type))
          .forEach(found::add);
    }
    // Since Android 8, declared receivers get only broadcasts that name their app.
    if (intent.getComponent() != null
        || intent.getPackage() != null
        || system.components.application().targetSdkVersion < Build.VERSION_CODES.O) {
      for (ResolveInfo match : system.components.receivers(intent, type, 0)) {
        found.add(new Receiver(null, match.activityInfo, match.filter));
      }
    }
    found.sort(Comparator.comparingInt(it -> -it.priority()));
    return found;
  }

  private void deliver(Receiver receiver, Intent original, Result result, boolean inOrder) {
    Intent intent = Parcels.copy(original);
    int state = ActivityManager.PROCESS_STATE_TOP;
    if (receiver.declared == null) {
      Parcels.send(
          () ->
              system
                  .app()
                  .scheduleRegisteredReceiver(
                      receiver.registered,
                      intent,
                      result.code,
                      result.data,
                      result.extras,
                      inOrder,
                      /* sticky= */ false,
                      /* assumeDelivered= */ !inOrder,
                      0,
                      state,
                      -1,
                      null));
    } else {
      intent.setComponent(receiver.declared.getComponentName());
      Parcels.send(
          () ->
              system
                  .app()
                  .scheduleReceiver(
                      intent,
                      receiver.declared,
                      CompatibilityInfo.DEFAULT_COMPATIBILITY_INFO,
                      result.code,
                      result.data,
                      result.extras,
                      inOrder,
                      /* assumeDelivered= */ !inOrder,
                      0,
                      state,
                      -1,
                      null));
    }
  }

  private static Intent battery() {
    return new Intent(Intent.ACTION_BATTERY_CHANGED)
        .putExtra(BatteryManager.EXTRA_PRESENT, true)
        .putExtra(BatteryManager.EXTRA_LEVEL, 100)
        .putExtra(BatteryManager.EXTRA_SCALE, 100)
        .putExtra(BatteryManager.EXTRA_STATUS, BatteryManager.BATTERY_STATUS_FULL)
        .putExtra(BatteryManager.EXTRA_PLUGGED, BatteryManager.BATTERY_PLUGGED_AC);
  }
}
