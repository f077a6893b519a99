package org.droidlink.controller;

import android.app.Activity;
import android.content.Context;
import android.content.ContextWrapper;
import android.view.View;
import android.view.WindowManager;
import android.view.accessibility.AccessibilityNodeInfo;
import java.util.ArrayList;
import java.util.List;

/** What is in front at one moment: an activity's content, or its dialog, popup or open drawer. */
public final class Layer {
  /** The activity that the layer belongs to. */
  public final Activity activity;

  /** The activity's resource names. */
  public final Names names;

  /** The root view of the window in front. */
  public final View window;

  /** Whether a dialog or popup covers the activity. */
  public final boolean dialog;

  /** Whether the layer is an open drawer. */
  public final boolean drawer;

  /** Parents before their children. Empty if the window in front cannot be reached. */
  public final List<Node> nodes = new ArrayList<>();

  /** Whether its web page was asked for the next action's element, and has it. */
  public boolean hasWebTarget;

  /** Whether the next step was recorded on a web page that is not the one shown. */
  boolean lacksWebPage;

  /** Reads the layer. {@code windows} are the process's, or null where Android does not tell. */
  public Layer(Activity activity, List<View> windows, Names names) {
    this.activity = activity;
    this.names = names;
    View decor = activity.getWindow().getDecorView();
    View front = decor;
    for (int i = 0; windows != null && i < windows.size(); i++) {
      // A dialog shown from onCreate is listed before its activity, but lies above it.
      if (windows.get(i) != decor && covers(windows.get(i), activity)) {
        front = windows.get(i);
      }
    }
    window = front;
    dialog = windows == null ? !activity.hasWindowFocus() : front != decor;
    if (windows != null || !dialog) {
      flatten(ViewReader.read(front, names));
    }
    Node open = openDrawer();
    drawer = open != null;
    if (drawer) {
      nodes.clear();
      flatten(open);
    }
  }

  /** The process's windows; null before Android 10, which has no public way to list them. */
  @SuppressWarnings("unchecked")
  static List<View> windows() {
    try {
      Class<?> inspector = Class.forName("android.view.inspector.WindowInspector");
      return (List<View>) inspector.getMethod("getGlobalWindowViews").invoke(null);
    } catch (ReflectiveOperationException e) {
      return null;
    }
  }

  /** False under a window of the system's, such as the fingerprint prompt. */
  static boolean hasFocus(Activity front) {
    List<View> windows = windows();
    for (int i = 0; windows != null && i < windows.size(); i++) {
      if (windows.get(i).hasWindowFocus()) {
        return true;
      }
    }
    int flags = front.getWindow().getAttributes().flags;
    return front.hasWindowFocus() || (flags & WindowManager.LayoutParams.FLAG_NOT_FOCUSABLE) != 0;
  }

  @SuppressWarnings("deprecation")
  private static boolean covers(View root, Activity activity) {
    if (root.getVisibility() != View.VISIBLE
        || !root.isAttachedToWindow()
        || !(root.getLayoutParams() instanceof WindowManager.LayoutParams)) {
      return false;
    }
    WindowManager.LayoutParams params = (WindowManager.LayoutParams) root.getLayoutParams();
    Context owner = root.getContext();
    while (owner instanceof ContextWrapper && !(owner instanceof Activity)) {
      owner = ((ContextWrapper) owner).getBaseContext();
    }
    return params.type != WindowManager.LayoutParams.TYPE_BASE_APPLICATION
        && (params.flags & WindowManager.LayoutParams.FLAG_NOT_FOCUSABLE) == 0
        && (owner == activity
            || !(owner instanceof Activity)
            || ((Activity) owner).getParent() == activity);
  }

  private Node openDrawer() {
    for (Node node : nodes) {
      // A closed drawer is out of sight, so it has no node; the content is the first child.
      boolean slidesIn =
          node.parent != null
              && node.parent.kind == Node.DRAWER
              && node.parent.children.get(0) != node
              && node.bounds.width() < node.parent.bounds.width();
      // Compose's drawer offers to be dismissed while it is open.
      slidesIn |= !dialog && VirtualReader.offers(node.info, AccessibilityNodeInfo.ACTION_DISMISS);
      if (slidesIn && 2 * node.bounds.height() > window.getHeight()) {
        return node;
      }
    }
    return null;
  }

  private void flatten(Node node) {
    nodes.add(node);
    for (Node child : node.children) {
      flatten(child);
    }
  }
}
