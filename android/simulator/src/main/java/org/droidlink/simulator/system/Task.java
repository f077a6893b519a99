package org.droidlink.simulator.system;

import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.net.Uri;
import java.util.ArrayList;
import java.util.List;

/** A back stack. */
final class Task {
  final int id;

  /** From bottom to top, without those that are finishing. */
  final List<ActivityRecord> activities = new ArrayList<>();

  /** The record whose start made the task, or last cleared it. It may have finished since. */
  ActivityRecord founder;

  Task(int id, ActivityRecord founder) {
    this.id = id;
    this.founder = founder;
  }

  ActivityRecord top() {
    return activities.isEmpty() ? null : activities.get(activities.size() - 1);
  }

  /** The topmost instance of an activity class, or null. */
  ActivityRecord find(String className) {
    for (int i = activities.size() - 1; i >= 0; i--) {
      if (activities.get(i).className().equals(className)) {
        return activities.get(i);
      }
    }
    return null;
  }

  List<ActivityRecord> above(ActivityRecord activity) {
    return List.copyOf(activities.subList(activities.indexOf(activity) + 1, activities.size()));
  }

  boolean isSingleInstance() {
    return founder.info.launchMode == ActivityInfo.LAUNCH_SINGLE_INSTANCE;
  }

  /** Whether the task is for one document, and {@code intent} names none or another. */
  boolean isOtherDocument(Intent intent) {
    Uri document = founder.intent.isDocument() ? founder.intent.getData() : null;
    return document != null && !(intent.isDocument() && document.equals(intent.getData()));
  }

  /** Whether {@code intent} is the one that made the task, as a launcher's is each time. */
  boolean wasStartedBy(Intent intent) {
    return founder.intent.filterEquals(intent);
  }
}
