package org.droidlink.controller;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Scrolls a selector's list, one move at a time: to the hint, back to the start, then forward. */
final class Search {
  /** Ends the search of an endless feed. */
  private static final int MAX_MOVES = 300;

  private final Selector target;
  private final Set<List<String>> namesakes = new HashSet<>();
  private boolean jumped;
  private boolean rewound;
  private int moves;
  private int movesToHint;

  /** Whether the outer list has just brought a new inner one into sight. */
  private boolean newRow;

  Search(Selector target) {
    this.target = target;
  }

  /** The node; or null after a move, when the screen must settle and be read again. */
  Node next(Layer layer) throws Miss {
    Node found = target.find(layer);
    if (target.list != null && !jumped) {
      jumped = true;
      // A row that reads the same may be in sight, while the recorded one is still in its place.
      boolean atHint = found != null && (found.row == null || found.row.position == target.hint);
      if (!atHint && target.hint >= 0) {
        for (Node node : layer.nodes) {
          if (isList(node, target.list) && Lists.jump(node, target.hint)) {
            movesToHint = MAX_MOVES;
            return null;
          }
        }
      }
    }
    if (found != null) {
      return found;
    }
    if (movesToHint-- > 0 && moveTowardsHint(layer)) {
      return null;
    }
    movesToHint = 0;
    if (target.list != null && moves++ < MAX_MOVES) {
      noteNamesakes(layer);
      if (move(layer)) {
        return null;
      }
      // A row's other texts may be counters or dates. Its first will do, if no other row has it.
      if (namesakes.size() == 1 && target.row.size() > 1) {
        target.row.subList(1, target.row.size()).clear();
        rewound = false;
        return next(layer);
      }
    }
    throw new Miss("the view is not on the screen");
  }

  /** A jump falls short in a list that loads its rows as it is scrolled. */
  private boolean moveTowardsHint(Layer layer) {
    for (Node node : layer.nodes) {
      if (isList(node, target.list) && !node.children.isEmpty()) {
        int last = node.children.get(node.children.size() - 1).position;
        if (last >= 0 && last < target.hint && Lists.canMove(node, true)) {
          Lists.move(node, true);
          return true;
        }
      }
    }
    return false;
  }

  private void noteNamesakes(Layer layer) {
    for (Node node : layer.nodes) {
      if (node.row == node
          && target.list.equals(node.list)
          && !target.row.isEmpty()
          && !target.row.get(target.row.size() - 1).startsWith(Selector.POSITION)
          && layer.names.reads(target.row.get(0), node.label())) {
        namesakes.add(node.texts());
      }
    }
  }

  private boolean move(Layer layer) {
    if (newRow && rewindLastRow(layer)) {
      return true;
    }
    newRow = false;
    // From the last node, so that a nested list is done before the one around it moves on.
    for (int i = layer.nodes.size() - 1; i >= 0; i--) {
      Node node = layer.nodes.get(i);
      if (node.kind == Node.LIST
          && (target.list + "/").startsWith(node.path() + "/")
          && Lists.canMove(node, rewound)) {
        // A jump can stop short of the list's padding, so only the first move is one.
        if (rewound || moves > 1 || !Lists.jump(node, 0)) {
          Lists.move(node, rewound);
        }
        newRow = rewound && !isList(node, target.list);
        return true;
      }
    }
    if (rewound) {
      return false;
    }
    rewound = true;
    return move(layer);
  }

  /** In a grid made of rows that scroll together, a new row comes as far along as the others. */
  private boolean rewindLastRow(Layer layer) {
    Node last = null;
    for (Node node : layer.nodes) {
      last = isList(node, target.list) ? node : last;
    }
    boolean movesBack = last != null && Lists.canMove(last, false);
    if (movesBack) {
      Lists.move(last, false);
    }
    return movesBack;
  }

  private static boolean isList(Node node, String path) {
    return node.kind == Node.LIST && node.path().equals(path);
  }
}
