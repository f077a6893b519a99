package org.droidlink.simulator.system;

import static android.content.Intent.FLAG_ACTIVITY_CLEAR_TASK;
import static android.content.Intent.FLAG_ACTIVITY_CLEAR_TOP;
import static android.content.Intent.FLAG_ACTIVITY_MULTIPLE_TASK;
import static android.content.Intent.FLAG_ACTIVITY_NEW_DOCUMENT;
import static android.content.Intent.FLAG_ACTIVITY_NEW_TASK;
import static android.content.Intent.FLAG_ACTIVITY_REORDER_TO_FRONT;
import static android.content.Intent.FLAG_ACTIVITY_RESET_TASK_IF_NEEDED;
import static android.content.Intent.FLAG_ACTIVITY_SINGLE_TOP;

import android.app.Activity;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import com.android.internal.content.ReferrerIntent;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * The app's tasks, and Android's rules for where a started activity goes. It only arranges records:
 * {@link Lifecycle} tells the app. Callers hold its lock.
 */
final class ActivityStack {
  /** From back to front. None is empty. */
  final List<Task> tasks = new ArrayList<>();

  /** Finished activities that the app has yet to destroy. */
  final List<ActivityRecord> finishing = new ArrayList<>();

  /** How many tasks, from the back, lie behind the home screen. */
  private int behindHome;

  private int lastTaskId;

  /** The activity in front, or null if the home screen is. */
  ActivityRecord top() {
    return tasks.size() > behindHome ? tasks.get(tasks.size() - 1).top() : null;
  }

  List<ActivityRecord> all() {
    List<ActivityRecord> all = new ArrayList<>();
    tasks.forEach(task -> all.addAll(task.activities));
    return all;
  }

  void goHome() {
    behindHome = tasks.size();
  }

  void moveToFront(Task task) {
    remove(task);
    tasks.add(task);
  }

  void moveToBack(Task task) {
    remove(task);
    tasks.add(0, task);
    behindHome++;
  }

  private void remove(Task task) {
    int index = tasks.indexOf(task);
    if (index >= 0) {
      tasks.remove(index);
      behindHome -= index < behindHome ? 1 : 0;
    }
  }

  /** Places {@code next}, or hands its intent to an instance that takes its place. */
  void start(ActivityRecord source, ActivityRecord next) {
    int mode = next.info.launchMode;
    int flags = next.intent.getFlags();
    boolean single = mode >= ActivityInfo.LAUNCH_SINGLE_TASK;
    boolean singleTop =
        mode == ActivityInfo.LAUNCH_SINGLE_TOP || has(flags, FLAG_ACTIVITY_SINGLE_TOP);
    if (has(flags, FLAG_ACTIVITY_NEW_TASK) && next.resultTarget != null) {
      next.resultTarget.deliver(Activity.RESULT_CANCELED, null);
      next.resultTarget = null;
    }
    boolean ownTask =
        source == null
            || source.task.isSingleInstance()
            || next.resultTarget == null
                && (single || has(flags, FLAG_ACTIVITY_NEW_TASK | FLAG_ACTIVITY_NEW_DOCUMENT));
    Task task = ownTask ? taskFor(next, single) : source.task;
    if (task == null) {
      task = new Task(++lastTaskId, next);
    }

    ActivityRecord existing = task.find(next.className());
    ActivityRecord reused = null;
    if (has(flags, FLAG_ACTIVITY_NEW_TASK) && has(flags, FLAG_ACTIVITY_CLEAR_TASK)) {
      finishAll(List.copyOf(task.activities));
      task.founder = next;
    } else if (existing != null && (ownTask && single || has(flags, FLAG_ACTIVITY_CLEAR_TOP))) {
      finishAll(task.above(existing));
      if (single || singleTop) {
        reused = existing;
      } else {
        finish(existing, Activity.RESULT_CANCELED, null);
      }
    } else if (existing != null && !ownTask && has(flags, FLAG_ACTIVITY_REORDER_TO_FRONT)) {
      task.activities.remove(existing);
      task.activities.add(existing);
      reused = existing;
    } else if (existing != null
        && existing == task.top()
        && singleTop
        && next.resultTarget == null) {
      reused = existing;
    } else if (ownTask && task.top() != null && onlyBringsToFront(task, next)) {
      moveToFront(task);
      return;
    }

    if (reused == null) {
      next.task = task;
      task.activities.add(next);
    } else {
      reused.newIntents.add(new ReferrerIntent(next.intent, next.referrer));
    }
    moveToFront(task);
  }

  /**
   * A task is resumed as it is by the intent that made it, and by a launcher's for another root.
   */
  private static boolean onlyBringsToFront(Task task, ActivityRecord next) {
    if (next.info.launchMode >= ActivityInfo.LAUNCH_SINGLE_TASK) {
      return false;
    }
    return task.founder.className().equals(next.className())
        ? task.wasStartedBy(next.intent)
        : has(next.intent.getFlags(), FLAG_ACTIVITY_RESET_TASK_IF_NEEDED);
  }

  /** The task that an activity with a task of its own joins, or null if it needs a new one. */
  private Task taskFor(ActivityRecord next, boolean single) {
    int flags = next.intent.getFlags();
    if (!single && has(flags, FLAG_ACTIVITY_MULTIPLE_TASK)) {
      return null;
    }
    Task related = null;
    for (Task task : tasks) {
      if (single && task.find(next.className()) != null) {
        return task;
      }
      boolean belongs =
          has(flags, FLAG_ACTIVITY_NEW_DOCUMENT)
              ? task.wasStartedBy(next.intent)
              : task.founder.className().equals(next.className())
                  || next.info.taskAffinity != null
                      && Objects.equals(task.founder.info.taskAffinity, next.info.taskAffinity);
      if (belongs
          && !task.isOtherDocument(next.intent)
          && !task.isSingleInstance()
          && next.info.launchMode < ActivityInfo.LAUNCH_SINGLE_INSTANCE) {
        related = task;
      }
    }
    return related;
  }

  void finish(ActivityRecord activity, int resultCode, Intent data) {
    if (activity.finishing) {
      return;
    }
    activity.finishing = true;
    if (activity.resultTarget != null) {
      activity.resultTarget.deliver(resultCode, data);
    }
    activity.task.activities.remove(activity);
    if (activity.task.activities.isEmpty()) {
      remove(activity.task);
    }
    if (activity.state != ActivityRecord.State.NEW) {
      finishing.add(activity);
    }
  }

  void finishAll(List<ActivityRecord> activities) {
    for (int i = activities.size() - 1; i >= 0; i--) {
      finish(activities.get(i), Activity.RESULT_CANCELED, null);
    }
  }

  private static boolean has(int flags, int anyOf) {
    return (flags & anyOf) != 0;
  }
}
