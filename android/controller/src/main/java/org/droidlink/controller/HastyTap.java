package org.droidlink.controller;

import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * A tap that follows another step sooner than a finger would. Some apps drop those, so it is
 * repeated, but only if nothing at all came of it: a tap that counts twice opens a wrong page.
 */
final class HastyTap {
  /** Longer than apps ignore a second tap for. */
  static final long GUARD_MILLIS = 2100;

  /** The index of its step. */
  final int step;

  private final Watcher watcher;
  private final int changes;
  private final int resumes;
  private final int content;
  private final Set<List<StackTraceElement>> stacks = Workers.stacks();
  private boolean looked;

  /** Takes note of the app as it is before the tap. */
  HastyTap(int step, Layer layer, Watcher watcher) {
    this.step = step;
    this.watcher = watcher;
    changes = watcher.changes;
    resumes = watcher.resumes;
    content = content(layer);
  }

  boolean hadEffect(Layer layer) {
    // Later drawing tells nothing: scroll bars fade and cursors blink.
    boolean drew = !looked && watcher.changes != changes;
    looked = true;
    return drew
        || watcher.resumes != resumes
        || content(layer) != content
        || !stacks.containsAll(Workers.stacks());
  }

  private static int content(Layer layer) {
    int hash = layer.dialog ? 1 : 0;
    for (Node node : layer.nodes) {
      hash = Objects.hash(hash, node.view, node.text, node.description, node.bounds, node.selected);
    }
    return hash;
  }
}
