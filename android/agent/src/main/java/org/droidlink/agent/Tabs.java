package org.droidlink.agent;

import android.view.accessibility.AccessibilityNodeInfo;
import android.view.accessibility.AccessibilityNodeInfo.CollectionInfo;
import android.widget.Button;
import android.widget.Checkable;
import android.widget.CompoundButton;
import android.widget.HorizontalScrollView;
import android.widget.RadioButton;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Lists;
import org.droidlink.controller.Node;

/**
 * Finds a layer's tabs: those that say so, and labels side by side, of which one is chosen at a
 * time, above the list that they switch. With no such list, chips set a preference.
 */
final class Tabs {
  private static final int MAX_LABEL_LENGTH = 30;

  /** A strip of labels fills at most one part in this many of its window's height. */
  private static final int THIN = 5;

  private final Layer layer;

  /** Chips and their like that show which is chosen. */
  private final Set<Node> chips = new HashSet<>();

  /** Rows of a strip that does not show it. They may be small items, so their texts stay. */
  private final Set<Node> plain = new HashSet<>();

  Tabs(Layer layer) {
    this.layer = layer;
    if (!layer.dialog && !layer.drawer) {
      layer.nodes.forEach(this::examine);
    }
  }

  /** Whether a tap on the node switches the screen's content. */
  boolean switches(Node node) {
    return isTab(node) || plain.contains(node);
  }

  /** Whether it does, and tells if it is the chosen one. Radio buttons without a dot do. */
  boolean isTab(Node node) {
    return node.kind == Node.TAB
        || chips.contains(node)
        || node.view instanceof RadioButton
            && ((RadioButton) node.view).getButtonDrawable() == null;
  }

  boolean isSelected(Node node) {
    return chips.contains(node) ? isChosen(node) : Roles.isSelected(node);
  }

  /** Compose has no node for a mere row, so a group is any run of labels among siblings. */
  private void examine(Node parent) {
    List<Node> children = parent.children;
    for (int first = 0; first + 1 < children.size(); first++) {
      if (isBeside(children.get(first), children.get(first + 1))) {
        List<Node> members = new ArrayList<>();
        for (int i = first; i < children.size(); i++) {
          Node member = children.get(i).texts().size() == 1 ? tapTarget(children.get(i)) : null;
          if (member == null
              || isTab(member)
              || member.label().length() > MAX_LABEL_LENGTH
              || i > first && isChip(member) != isChip(members.get(0))) {
            break;
          }
          members.add(member);
        }
        if (members.size() > 1) {
          classify(parent, members);
          first += members.size() - 1;
        }
      }
    }
  }

  private void classify(Node group, List<Node> members) {
    long chosen = members.stream().filter(Tabs::isChosen).count();
    Node first = members.get(0);
    if (isChip(first)) {
      boolean scrolls =
          isOneLine(group) && group.kind == Node.LIST || isSidewaysScroller(group.parent);
      if (isSingleChoice(group, chosen) && (hasListBelow(first) || scrolls && group.list != null)) {
        chips.addAll(members);
      }
    } else if (isStrip(group)
        && chosen < 2
        && members.stream().noneMatch(Roles::flips)
        && hasListBelow(first)) {
      (chosen == 1 ? chips : plain).addAll(members);
    }
  }

  private static Node tapTarget(Node node) {
    if (Listeners.takesTap(node) && !node.label().isEmpty()) {
      return node;
    }
    return node.children.stream()
        .map(Tabs::tapTarget)
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  /** Something checkable that is no check box, radio button or switch to look at. */
  private static boolean isChip(Node node) {
    if (node.info != null) {
      return node.info.isCheckable() && node.type.matches(".*\\.(CheckBox|RadioButton)");
    } else if (node.view instanceof CompoundButton) {
      return ((CompoundButton) node.view).getButtonDrawable() == null
          && Roles.flips(node)
          && !node.view
              .getAccessibilityClassName()
              .toString()
              .matches(".*\\.(Switch|ToggleButton)");
    }
    return node.view instanceof Checkable && node.view instanceof Button;
  }

  private static boolean isChosen(Node node) {
    return Roles.inside(node, it -> it.selected || Roles.isSelected(it));
  }

  /** Material's groups say so. Of others it is known only that one is chosen, or may be. */
  private static boolean isSingleChoice(Node group, long chosen) {
    if (group.info == null && group.kind != Node.LIST) {
      AccessibilityNodeInfo info = group.view.createAccessibilityNodeInfo();
      CollectionInfo collection = info == null ? null : info.getCollectionInfo();
      if (collection != null) {
        return collection.getSelectionMode() == CollectionInfo.SELECTION_MODE_SINGLE;
      }
    }
    boolean isPartlyHidden =
        group.kind == Node.LIST
            && isOneLine(group)
            && (Lists.canMove(group, false) || Lists.canMove(group, true));
    return chosen == 1 || chosen == 0 && isPartlyHidden;
  }

  private boolean isStrip(Node group) {
    return group.kind == Node.LIST
        && group.list == null
        && isOneLine(group)
        && group.bounds.height() * THIN <= layer.window.getHeight();
  }

  private boolean hasListBelow(Node member) {
    return layer.nodes.stream()
        .filter(node -> node.kind == Node.PAGER || node.kind == Node.LIST && !isOneLine(node))
        .anyMatch(list -> list.bounds.top >= member.bounds.centerY());
  }

  private static boolean isSidewaysScroller(Node node) {
    return node != null && node.view instanceof HorizontalScrollView;
  }

  private static boolean isOneLine(Node list) {
    CollectionInfo collection = list.info == null ? null : list.info.getCollectionInfo();
    if (collection != null && collection.getRowCount() == 1 && collection.getColumnCount() != 1) {
      return true;
    }
    List<Node> rows = list.children;
    return rows.size() > 1 && rows.stream().skip(1).allMatch(row -> isBeside(rows.get(0), row));
  }

  private static boolean isBeside(Node one, Node other) {
    int middle = other.bounds.centerY();
    return middle > one.bounds.top
        && middle < one.bounds.bottom
        && !one.bounds.contains(other.bounds.centerX(), middle);
  }
}
