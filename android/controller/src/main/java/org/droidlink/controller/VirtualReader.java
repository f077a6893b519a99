package org.droidlink.controller;

import android.view.View;
import android.view.ViewGroup;
import android.view.accessibility.AccessibilityNodeInfo;
import android.view.accessibility.AccessibilityNodeInfo.AccessibilityAction;
import android.view.accessibility.AccessibilityNodeProvider;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Reads what Compose and similar toolkits draw, through their accessibility nodes.
 *
 * <p>No public API lists a node's children inside the app's own process. But {@code removeChild}
 * tells whether a number was a child, and it changes only our copy of the node. Toolkits count
 * their nodes upwards, so the children are found close to their parent or to the newest node.
 */
public final class VirtualReader {
  private static final int MAX_DISTANCE = 1 << 19;

  /** Compose puts a node's role and description in children numbered this far from it. */
  private static final int ROLE_OFFSET = 1_000_000_000;

  private static final int MAX_REPAIRS = 4;

  private static int newest;

  private final View host;
  private final AccessibilityNodeProvider provider;
  private final int limit;
  private final boolean isFlutter;

  private int count;

  private VirtualReader(View host, AccessibilityNodeProvider provider, int limit) {
    this.host = host;
    this.provider = provider;
    this.limit = limit;
    isFlutter = Flutter.draws(host);
  }

  /** Whether a node offers an accessibility action. */
  public static boolean offers(AccessibilityNodeInfo info, int action) {
    if (info != null) {
      for (AccessibilityAction offered : info.getActionList()) {
        if (offered.getId() == action) {
          return true;
        }
      }
    }
    return false;
  }

  /** What gives a view's virtual nodes, or null. */
  public static AccessibilityNodeProvider providerOf(View view) {
    AccessibilityNodeProvider provider = view.getAccessibilityNodeProvider();
    return provider != null ? provider : Flutter.awakenedBridge(view);
  }

  /** Adds at most {@code limit} virtual nodes under a view's node, and returns how many. */
  static int read(Node node, int limit) {
    AccessibilityNodeProvider provider = providerOf(node.view);
    if (provider == null) {
      return 0;
    }
    VirtualReader reader = new VirtualReader(node.view, provider, limit);
    AccessibilityNodeInfo root = reader.describe(View.NO_ID);
    if (root != null) {
      reader.readChildren(node, root, View.NO_ID, 0);
    }
    return reader.count;
  }

  /** Null for a node that cannot be read. Without the root there is no screen, so that throws. */
  private AccessibilityNodeInfo describe(int id) {
    for (int repairs = 0; ; repairs++) {
      try {
        return provider.createAccessibilityNodeInfo(id);
      } catch (RuntimeException | LinkageError e) {
        if (id != View.NO_ID) {
          return null;
        } else if (!Describers.contain(host, e) || repairs == MAX_REPAIRS) {
          throw e;
        }
      }
    }
  }

  private void readChildren(Node parent, AccessibilityNodeInfo parentInfo, int number, int depth) {
    for (int id : childIds(parentInfo, number)) {
      AccessibilityNodeInfo info = describe(id);
      if (info == null || count >= limit || depth > ViewReader.MAX_DEPTH) {
        continue;
      }
      String type = String.valueOf(info.getClassName());
      if (number > 0 && id - number >= ROLE_OFFSET) {
        if (id - number == ROLE_OFFSET) {
          parent.type = type;
          parentInfo.getExtras().putAll(info.getExtras());
        } else {
          parent.description = Names.label(info.getContentDescription());
        }
        continue;
      }
      if (info.getCollectionItemInfo() != null
          && !parentInfo.isScrollable()
          && parent.info != null) {
        parent.kind = Node.PLAIN; // A group of tabs or radio buttons is a collection too.
      }
      if (isFlutter) {
        Flutter.moveLabel(info);
      }
      count++;

      Node node = parent.add(host);
      node.info = info;
      node.virtualId = id;
      node.type = type;
      node.id = info.getViewIdResourceName();
      node.password = info.isPassword();
      node.selected = info.isSelected();
      node.clickable = info.isClickable() || node.selected;
      node.description = Names.label(info.getContentDescription());
      info.getBoundsInScreen(node.bounds);
      if (info.isEditable() || type.endsWith(".EditText")) {
        node.kind = Node.FIELD;
      } else {
        node.text = Names.label(info.getText());
        // Compose calls lists and pagers plain views, which would leave a selector little to go by.
        if (offers(info, android.R.id.accessibilityActionPageRight)
            || offers(info, android.R.id.accessibilityActionPageLeft)) {
          node.kind = Node.PAGER;
          node.type = "android.widget.ViewFlipper";
        } else if (info.isScrollable()
            || info.getCollectionInfo() != null
            || type.endsWith("ScrollView")) {
          // It is a list even if all of it fits, for on a smaller screen it may not.
          node.kind = Node.LIST;
          node.type = "android.widget.ScrollView";
        }
      }
      if (parent.kind == Node.LIST && parentInfo.getCollectionInfo() != null) {
        node.row = node;
      }
      readChildren(node, info, id, depth + 1);
      // Of Compose's roles only tabs and switches go by a description, and a switch is checkable.
      if (info.getExtras().getCharSequence(Widgets.ROLE) != null && !info.isCheckable()) {
        node.kind = node.clickable && node.kind == Node.PLAIN ? Node.TAB : node.kind;
      }
    }
  }

  /** In the order that they were made, which is the order of the app's code. */
  private List<Integer> childIds(AccessibilityNodeInfo info, int parent) {
    List<Integer> ids = new ArrayList<>();
    int wanted = info.getChildCount();
    if (wanted > 0) {
      wanted -= removeViews(info, host, 2);
      probe(info, parent + ROLE_OFFSET, ids);
      probe(info, parent + 2 * ROLE_OFFSET, ids);
    }
    int recent = newest;
    for (int distance = 0; ids.size() < wanted && distance < MAX_DISTANCE; distance++) {
      probe(info, parent + distance, ids);
      probe(info, parent - distance, ids);
      probe(info, recent + distance, ids);
      probe(info, recent - distance, ids);
    }
    Collections.sort(ids);
    return ids;
  }

  private void probe(AccessibilityNodeInfo info, int id, List<Integer> found) {
    if (id >= 0 && info.removeChild(host, id)) {
      found.add(id);
      newest = id < ROLE_OFFSET ? Math.max(newest, id) : newest;
    }
  }

  /** Real views among the children are read as views. */
  private static int removeViews(AccessibilityNodeInfo info, View view, int levels) {
    int removed = 0;
    if (levels > 0 && view instanceof ViewGroup) {
      ViewGroup group = (ViewGroup) view;
      for (int i = 0; i < group.getChildCount(); i++) {
        View child = group.getChildAt(i);
        removed += info.removeChild(child) ? 1 : removeViews(info, child, levels - 1);
      }
    }
    return removed;
  }
}
