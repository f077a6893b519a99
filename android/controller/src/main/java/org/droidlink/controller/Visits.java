package org.droidlink.controller;

import android.app.Activity;
import android.view.View;
import android.widget.EditText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;

/** Remembers the activities that links have opened, so that they do not pile up. */
final class Visits {
  /** How many earlier links Back still leads through. */
  private static final int KEPT = 3;

  private static final List<Set<Activity>> EARLIER = new ArrayList<>();

  /** Opened by links, with nothing of the user's beneath. */
  private static final Set<Activity> DISPOSABLE = newSet();

  private Visits() {}

  static Set<Activity> newSet() {
    return Collections.newSetFromMap(new WeakHashMap<>());
  }

  /** Notes what a link has opened. */
  static void add(Set<Activity> opened, boolean overWork) {
    EARLIER.removeAll(Collections.singleton(newSet()));
    EARLIER.add(opened);
    if (!overWork) {
      DISPOSABLE.addAll(opened);
    }
  }

  /** Closes what the oldest links opened, except where the user has typed. */
  static void trim(Activity front) {
    for (int i = EARLIER.size() - 1, kept = 0; i >= 0; i--) {
      boolean open = false;
      for (Activity activity : new ArrayList<>(EARLIER.get(i))) {
        if (activity.isFinishing() || activity.isDestroyed()) {
          continue;
        }
        boolean isBase = activity.isTaskRoot() && activity.getTaskId() == front.getTaskId();
        if (kept < KEPT || activity == front || isBase || showsText(activity)) {
          open = true;
        } else {
          activity.finish();
        }
      }
      if (open) {
        kept++;
      } else {
        EARLIER.remove(i);
      }
    }
  }

  /** Whether restarting the app could lose what the user was doing. */
  static boolean holdWork(Activity front) {
    return !front.isTaskRoot() && !DISPOSABLE.contains(front) || holdText(front);
  }

  /** Whether a field holds text, in any window that can be reached. */
  static boolean holdText(Activity front) {
    for (View window : windows(front)) {
      if (hasText(window, front)) {
        return true;
      }
    }
    return false;
  }

  /** Whether a field of this very activity holds text. */
  static boolean showsText(Activity activity) {
    return hasText(decor(activity), activity);
  }

  /** An open activity of this class, or null if none is known. */
  static Activity find(String name, Activity front) {
    for (View window : windows(front)) {
      View content = window.findViewById(android.R.id.content);
      if (content != null && content.getContext().getClass().getName().equals(name)) {
        return (Activity) content.getContext();
      }
    }
    return front.getClass().getName().equals(name) ? front : null;
  }

  private static List<View> windows(Activity front) {
    List<View> windows = Layer.windows();
    return windows != null ? windows : Collections.singletonList(decor(front));
  }

  private static View decor(Activity activity) {
    return activity.getWindow().getDecorView();
  }

  private static boolean hasText(View window, Activity any) {
    return hasText(ViewReader.read(window, new Names(any)));
  }

  private static boolean hasText(Node node) {
    if (node.kind == Node.FIELD) {
      CharSequence text =
          node.info == null ? ((EditText) node.view).getText() : node.info.getText();
      if (text != null && text.length() > 0) {
        return true;
      }
    }
    for (Node child : node.children) {
      if (hasText(child)) {
        return true;
      }
    }
    return false;
  }
}
