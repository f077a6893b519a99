package org.droidlink.controller;

import android.view.View;

/** Brings a pager to one page, wherever it stands. */
final class Turn {
  /** Ends the way back through an endless pager. */
  private static final int MAX_MOVES = 300;

  private final int wanted;
  private boolean jumped;
  private int moves;

  /** The page by our own count, for a pager that does not tell; or -1. */
  private int counted = -1;

  Turn(int wanted) {
    this.wanted = wanted;
  }

  /** Whether a user could turn it. */
  static boolean isFree(Node pager) {
    return Lists.canMove(pager, true) || Lists.canMove(pager, false);
  }

  /** True once the page shows. False after a move: call again when the screen has settled. */
  boolean advance(Node pager) throws Miss {
    if (pager.kind != Node.PAGER) {
      throw new Miss("the view is not a pager");
    }
    int page = Lists.page(pager);
    if (page < 0) {
      page = Lists.canMove(pager, false) ? counted : 0;
    }
    if (page == wanted) {
      return true;
    }
    int count = Lists.pageCount(pager);
    boolean forward = page >= 0 && page < wanted;
    if (count > 0 && wanted >= count || !isFree(pager) || moves++ > MAX_MOVES) {
      throw new Miss("the pager does not turn to page " + (wanted + 1));
    }
    if (!jumped && pager.info == null) {
      jumped = true;
      if (jump(pager.view)) {
        return false;
      }
    }
    if (!Lists.canMove(pager, forward)) {
      throw new Miss("the pager ends before page " + (wanted + 1));
    }
    Lists.move(pager, forward);
    counted = page < 0 ? -1 : page + (forward ? 1 : -1);
    return false;
  }

  /** The default R8 rules keep a view's setters, if they take one argument. */
  private boolean jump(View pager) {
    try {
      pager.getClass().getMethod("setCurrentItem", int.class).invoke(pager, wanted);
      return true;
    } catch (ReflectiveOperationException renamed) {
      return false;
    }
  }
}
