package org.droidlink.simulator.system;

import android.app.Activity;
import android.app.ActivityManager;
import android.app.servertransaction.ActivityResultItem;
import android.app.servertransaction.ClientTransaction;
import android.app.servertransaction.ClientTransactionItem;
import android.app.servertransaction.DestroyActivityItem;
import android.app.servertransaction.LaunchActivityItem;
import android.app.servertransaction.NewIntentItem;
import android.app.servertransaction.PauseActivityItem;
import android.app.servertransaction.ResumeActivityItem;
import android.app.servertransaction.StopActivityItem;
import android.app.servertransaction.TopResumedActivityChangeItem;
import android.content.pm.ActivityInfo;
import android.content.res.Configuration;
import android.content.res.TypedArray;
import android.os.Binder;
import android.window.ActivityWindowInfo;
import com.android.internal.R;
import java.util.ArrayList;
import java.util.List;
import org.droidlink.simulator.system.ActivityRecord.State;

/**
 * Brings the app's activities into line with the {@link ActivityStack}, one transaction at a time
 * and in Android's order: pause the old, resume the new, then stop and destroy what is hidden. Each
 * step sees what the app did in the one before, such as finishing in onCreate.
 */
final class Lifecycle {
  private final SystemServer system;
  private final ActivityStack stack;
  private boolean stepPosted;

  /** The class of the activity that is starting or in front, or null. */
  volatile String current;

  Lifecycle(SystemServer system, ActivityStack stack) {
    this.system = system;
    this.stack = stack;
  }

  /** Called with the stack's lock after every change to it. */
  void update() {
    if (!stepPosted) {
      stepPosted = true;
      system.handler.post(this::step);
    }
  }

  /** The activities that can be seen, from back to front. */
  List<ActivityRecord> visible() {
    List<ActivityRecord> visible = new ArrayList<>();
    List<ActivityRecord> all = stack.top() == null ? List.of() : stack.all();
    for (int i = all.size() - 1; i >= 0; i--) {
      visible.add(0, all.get(i));
      if (!isSeeThrough(all.get(i))) {
        break;
      }
    }
    return visible;
  }

  private boolean isSeeThrough(ActivityRecord record) {
    Activity activity = system.activityOf(record);
    if (activity == null) {
      return false;
    }
    TypedArray style = activity.getWindow().getWindowStyle();
    return style.getBoolean(R.styleable.Window_windowIsTranslucent, false)
        || style.getBoolean(R.styleable.Window_windowIsFloating, false);
  }

  private void step() {
    synchronized (stack) {
      stepPosted = false;
      if (pauseOld() || resumeTop() || retireHidden()) {
        update();
      } else {
        system.windows.updateFocus();
      }
    }
  }

  private boolean pauseOld() {
    ActivityRecord top = stack.top();
    List<ActivityRecord> candidates = stack.all();
    candidates.addAll(stack.finishing);
    for (ActivityRecord it : candidates) {
      // An activity is paused to be given a result or an intent, even if it stays in front.
      boolean hasNews = !it.results.isEmpty() || !it.newIntents.isEmpty();
      boolean inFront = it == top || top != null && it == top.beside && !it.finishing;
      if (it.state == State.RESUMED && (!inFront || hasNews)) {
        it.state = State.PAUSED;
        send(
            TopResumedActivityChangeItem.obtain(it, false),
            PauseActivityItem.obtain(it, it.finishing, false, false, false));
        return true;
      }
    }
    return false;
  }

  private boolean resumeTop() {
    ActivityRecord top = stack.top();
    if (top == null || top.state == State.RESUMED) {
      return false;
    }
    current = top.className();
    List<ClientTransactionItem> items = new ArrayList<>();
    if (top.state == State.NEW) {
      items.add(launch(top));
    } else {
      if (!top.results.isEmpty()) {
        items.add(ActivityResultItem.obtain(top, new ArrayList<>(top.results)));
      }
      if (!top.newIntents.isEmpty()) {
        items.add(NewIntentItem.obtain(top, new ArrayList<>(top.newIntents), false));
      }
    }
    items.add(ResumeActivityItem.obtain(top, true, false));
    items.add(TopResumedActivityChangeItem.obtain(top, true));
    top.results.clear();
    top.newIntents.clear();
    top.state = State.RESUMED;
    send(items.toArray(new ClientTransactionItem[0]));
    system.process.scheduler().progress();
    return true;
  }

  private LaunchActivityItem launch(ActivityRecord it) {
    return LaunchActivityItem.obtain(
        it,
        it.intent,
        System.identityHashCode(it),
        new ActivityInfo(it.info),
        system.display.configuration(),
        new Configuration(),
        /* deviceId= */ 0,
        it.referrer,
        /* voiceInteractor= */ null,
        ActivityManager.PROCESS_STATE_TOP,
        /* state= */ null,
        /* persistentState= */ null,
        it.results.isEmpty() ? null : new ArrayList<>(it.results),
        it.newIntents.isEmpty() ? null : new ArrayList<>(it.newIntents),
        /* sceneTransitionInfo= */ null,
        /* isForward= */ true,
        /* profilerInfo= */ null,
        /* assistToken= */ new Binder(),
        system.activityClient,
        /* shareableActivityToken= */ new Binder(),
        /* launchedFromBubble= */ false,
        /* taskFragmentToken= */ null,
        /* initialCallerInfoAccessToken= */ new Binder(),
        new ActivityWindowInfo());
  }

  private boolean retireHidden() {
    if (!stack.finishing.isEmpty()) {
      send(DestroyActivityItem.obtain(stack.finishing.remove(0), true));
      return true;
    }
    List<ActivityRecord> visible = visible();
    for (ActivityRecord it : stack.all()) {
      if (it.state == State.PAUSED && !visible.contains(it)) {
        if (it.leavesNoHistory()) {
          stack.finish(it, Activity.RESULT_CANCELED, null);
        } else {
          it.state = State.STOPPED;
          send(StopActivityItem.obtain(it));
        }
        return true;
      }
    }
    return false;
  }

  private void send(ClientTransactionItem... items) {
    ClientTransaction transaction = ClientTransaction.obtain(system.app());
    for (ClientTransactionItem item : items) {
      transaction.addTransactionItem(item);
    }
    Parcels.send(transaction::schedule);
  }
}
