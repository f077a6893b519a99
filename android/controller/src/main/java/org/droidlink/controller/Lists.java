package org.droidlink.controller;

import android.os.Bundle;
import android.view.View;
import android.view.ViewGroup;
import android.view.accessibility.AccessibilityEvent;
import android.view.accessibility.AccessibilityNodeInfo;
import android.widget.AbsListView;
import android.widget.AdapterView;

/** Moves adapter views, RecyclerViews, lazy lists and pagers. */
public final class Lists {
  /** Ends the way up a grid that has no top. */
  private static final int MAX_SCREENS = 300;

  private Lists() {}

  /** Whether a list or pager has more to show in a direction. */
  public static boolean canMove(Node node, boolean forward) {
    View view = node.view;
    if (node.info != null || node.kind == Node.PAGER) {
      AccessibilityNodeInfo info =
          node.info != null ? node.info : view.createAccessibilityNodeInfo();
      return VirtualReader.offers(info, scrollAction(forward));
    }
    int sign = forward ? 1 : -1;
    if (view instanceof AbsListView) {
      return ((ViewGroup) view).getChildCount() > 0 && ((AbsListView) view).canScrollList(sign);
    } else if (view instanceof AdapterView) {
      AdapterView<?> list = (AdapterView<?>) view;
      return forward
          ? list.getLastVisiblePosition() < list.getCount() - 1
          : list.getFirstVisiblePosition() > 0;
    }
    return view.canScrollVertically(sign) || view.canScrollHorizontally(sign * across(view));
  }

  /** The page that a pager shows, counted from 0, or -1 if that is unknown. */
  public static int page(Node pager) {
    if (pager.info == null) {
      Object item = Widgets.get(pager.view, "getCurrentItem");
      return item instanceof Integer ? (Integer) item : describePages(pager).getFromIndex();
    }
    // Compose tells only whether there is more on either side.
    if (!canMove(pager, false)) {
      return canMove(pager, true) ? 0 : -1;
    }
    return canMove(pager, true) ? -1 : Math.max(pageCount(pager), 0) - 1;
  }

  /** How many pages a pager has; less than 1 if that is unknown. */
  static int pageCount(Node pager) {
    if (pager.info == null) {
      return describePages(pager).getItemCount();
    }
    AccessibilityNodeInfo.CollectionInfo pages = pager.info.getCollectionInfo();
    return pages == null ? -1 : Math.max(pages.getRowCount(), pages.getColumnCount());
  }

  /** A ViewPager2 leaves this to the list inside it. */
  private static AccessibilityEvent describePages(Node pager) {
    AccessibilityEvent own = Widgets.describe(pager.view);
    View inner = ((ViewGroup) pager.view).getChildAt(0);
    return own.getFromIndex() >= 0 || inner == null || Widgets.kind(inner) == Node.PLAIN
        ? own
        : Widgets.describe(inner);
  }

  /**
   * Moves a pager by a page, or a list by most of its length. A grid that scrolls both ways goes
   * forward down one strip of columns after another, and back straight to its first corner.
   */
  static void move(Node node, boolean forward) {
    View view = node.view;
    int sign = forward ? 1 : -1;
    int down = sign * (view.getHeight() - view.getPaddingTop() - view.getPaddingBottom()) * 4 / 5;
    if (node.info != null || node.kind == Node.PAGER) {
      Gestures.request(node, scrollAction(forward), null);
    } else if (view instanceof AbsListView) {
      ((AbsListView) view).scrollListBy(down);
    } else if (view instanceof AdapterView) {
      AdapterView<?> list = (AdapterView<?>) view;
      int beyond = forward ? list.getLastVisiblePosition() : list.getFirstVisiblePosition();
      jump(node, beyond + sign);
    } else if (forward && view.canScrollVertically(1)) {
      view.scrollBy(0, down);
    } else {
      if (view.canScrollHorizontally(sign * across(view))) {
        view.scrollBy(sign * across(view) * view.getWidth() * 4 / 5, 0);
      }
      // In steps, since not every layout manager can pass over rows that it has not laid out.
      for (int i = forward ? MAX_SCREENS : 1; i > 0 && view.canScrollVertically(-1); i--) {
        view.scrollBy(0, -Math.abs(down));
      }
    }
  }

  /** Brings the row at a position near; false if this list cannot jump. */
  static boolean jump(Node node, int position) {
    View view = node.view;
    if (node.children.isEmpty() || node.children.get(0).position < 0) {
      return false;
    }
    if (view instanceof AdapterView) {
      AdapterView<?> list = (AdapterView<?>) view;
      list.setSelection(Math.max(0, Math.min(position, list.getCount() - 1)));
      return true;
    }
    // The last row may be a footer that loads more, and that no finger could have alone in sight.
    position = Math.max(0, Math.min(position, Widgets.describe(view).getItemCount() - 2));
    Bundle row = new Bundle();
    row.putInt(AccessibilityNodeInfo.ACTION_ARGUMENT_ROW_INT, position);
    try {
      view.getClass().getMethod("scrollToPosition", int.class).invoke(view, position);
    } catch (ReflectiveOperationException renamed) {
      if (!Gestures.request(node, android.R.id.accessibilityActionScrollToPosition, row)) {
        int rows = position - node.children.get(0).position;
        int shown = node.children.size();
        view.scrollBy(
            across(view) * rows * view.getWidth() / shown, rows * view.getHeight() / shown);
      }
    }
    return true;
  }

  /** The adapter position of a list's first child, or -1 if that is unknown. */
  static int firstPosition(ViewGroup list) {
    if (list instanceof AdapterView) {
      return ((AdapterView<?>) list).getFirstVisiblePosition();
    }
    AccessibilityEvent event = Widgets.describe(list);
    int first = event.getFromIndex();
    // The index is that of the first row in sight; some may be laid out before it.
    for (int i = 0; i < list.getChildCount() && first > 0; i++, first--) {
      View row = list.getChildAt(i);
      if (row.getBottom() > list.getPaddingTop() && row.getRight() > list.getPaddingLeft()
          || event.getToIndex() - event.getFromIndex() + 1 == list.getChildCount()) {
        break;
      }
    }
    return first;
  }

  private static int across(View view) {
    return view.getLayoutDirection() == View.LAYOUT_DIRECTION_RTL ? -1 : 1;
  }

  private static int scrollAction(boolean forward) {
    return forward
        ? AccessibilityNodeInfo.ACTION_SCROLL_FORWARD
        : AccessibilityNodeInfo.ACTION_SCROLL_BACKWARD;
  }
}
