package org.droidlink.agent;

import java.util.IdentityHashMap;
import java.util.Map;
import org.droidlink.controller.Node;

/** Tells a list's items, which lead somewhere, from rows that are a page's own content. */
final class Items {
  private final Map<Node, Boolean> rows = new IdentityHashMap<>();
  private final Tabs tabs;

  Items(Tabs tabs) {
    this.tabs = tabs;
  }

  /** Whether the node is in a row whose main text takes a tap, or in a list inside such a row. */
  boolean contain(Node node) {
    for (Node row = node.row; row != null; row = row.parent.row) {
      if (rows.computeIfAbsent(row, this::isItem)) {
        return true;
      }
    }
    return false;
  }

  private boolean isItem(Node row) {
    for (Node around = longestText(row); around != row.parent; around = around.parent) {
      if (Listeners.takesTap(around)) {
        return !tabs.switches(around) && !Roles.flips(around);
      }
    }
    return false;
  }

  /** Links in a text and the rows of a nested list do not count. */
  private static Node longestText(Node node) {
    Node longest = node;
    for (Node child : node.children) {
      if (child.span == null && child.row == node.row) {
        Node candidate = longestText(child);
        longest = candidate.text.length() > longest.text.length() ? candidate : longest;
      }
    }
    return longest;
  }
}
