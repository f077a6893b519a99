package org.droidlink.simulator.system;

import android.app.ActivityManager;
import android.app.PendingIntent;
import android.content.IIntentReceiver;
import android.content.IIntentSender;
import android.content.Intent;
import android.os.Bundle;
import android.os.IBinder;
import android.os.Process;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** Keeps the app's pending intents and sends them. */
final class PendingIntents {
  private static final int CONTROL_FLAGS =
      PendingIntent.FLAG_NO_CREATE
          | PendingIntent.FLAG_CANCEL_CURRENT
          | PendingIntent.FLAG_UPDATE_CURRENT;

  /** What makes two pending intents the same. Extras do not. */
  private record Key(int kind, int requestCode, int flags, Intent.FilterComparison intent) {}

  private final SystemServer system;
  private final Map<Key, Sender> senders = new HashMap<>();

  private final class Sender extends IIntentSender.Stub {
    final Key key;
    Intent[] intents;
    String[] types;

    Sender(Key key) {
      this.key = key;
    }

    boolean has(int flag) {
      return (key.flags & flag) != 0;
    }

    @Override
    public void send(
        int code,
        Intent fillIn,
        String type,
        IBinder allowlist,
        IIntentReceiver done,
        String permission,
        Bundle options) {
      PendingIntents.this.send(this, fillIn, null, null, -1);
    }
  }

  PendingIntents(SystemServer system) {
    this.system = system;
  }

  synchronized IIntentSender get(
      int kind, int requestCode, Intent[] intents, String[] types, int flags) {
    Intent[] copies = Arrays.stream(intents).map(Parcels::copy).toArray(Intent[]::new);
    Intent.FilterComparison last = new Intent.FilterComparison(copies[copies.length - 1]);
    Key key = new Key(kind, requestCode, flags & ~CONTROL_FLAGS, last);
    if ((flags & PendingIntent.FLAG_CANCEL_CURRENT) != 0) {
      senders.remove(key);
    }
    if ((flags & PendingIntent.FLAG_NO_CREATE) != 0) {
      return senders.get(key);
    }
    Sender sender = senders.computeIfAbsent(key, Sender::new);
    if (sender.intents == null || (flags & PendingIntent.FLAG_UPDATE_CURRENT) != 0) {
      sender.intents = copies;
      sender.types = types == null ? new String[copies.length] : types;
    }
    return sender;
  }

  synchronized boolean cancel(IIntentSender target) {
    return senders.remove(((Sender) target).key, target);
  }

  ActivityManager.PendingIntentInfo describe(IIntentSender target) {
    Sender sender = (Sender) target;
    return new ActivityManager.PendingIntentInfo(
        system.components.manifest.packageName,
        Process.myUid(),
        sender.has(PendingIntent.FLAG_IMMUTABLE),
        sender.key.kind);
  }

  /** Returns one of {@link ActivityManager}'s START codes. {@code caller} may be null. */
  int send(IIntentSender target, Intent fillIn, IBinder caller, String who, int requestCode) {
    Sender sender = (Sender) target;
    synchronized (this) {
      if (senders.get(sender.key) != sender) {
        return ActivityManager.START_CANCELED;
      }
      if (sender.has(PendingIntent.FLAG_ONE_SHOT)) {
        cancel(sender);
      }
    }
    Intent[] intents = sender.intents.clone();
    int last = intents.length - 1;
    intents[last] = new Intent(intents[last]);
    if (fillIn != null && !sender.has(PendingIntent.FLAG_IMMUTABLE)) {
      intents[last].fillIn(fillIn, sender.key.flags);
    }
    switch (sender.key.kind) {
      case ActivityManager.INTENT_SENDER_ACTIVITY -> {
        return last == 0
            ? system.starter.start(intents[0], sender.types[0], caller, who, requestCode)
            : system.starter.startActivities(
                null, null, null, intents, sender.types, caller, null, 0);
      }
      case ActivityManager.INTENT_SENDER_BROADCAST ->
          system.broadcasts.send(intents[last], sender.types[last], false);
      default -> system.services.start(intents[last], sender.types[last]);
    }
    return ActivityManager.START_SUCCESS;
  }
}
