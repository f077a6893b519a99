package org.droidlink.controller;

import android.view.KeyEvent;
import org.json.JSONException;
import org.json.JSONObject;

/** One try at an action. The crawl and a link both act through this, so they cannot differ. */
public final class Attempt {
  private final JSONObject action;
  private final String verb;
  private final Selector target;
  private final Search search;
  private final Turn turn;
  private final boolean overWork;

  /** Takes an action or a step. */
  public Attempt(JSONObject action) throws JSONException {
    this(action, false);
  }

  /** With {@code overWork}, an intent closes no activity. */
  Attempt(JSONObject action, boolean overWork) throws JSONException {
    this.action = action;
    this.overWork = overWork;
    verb = action.getString("do");
    boolean hasView = action.has("target") && !Web.isStep(action);
    target = hasView ? new Selector(action.getJSONObject("target")) : null;
    search = new Search(target);
    turn = verb.equals("turn") ? new Turn(action.getInt("page")) : null;
  }

  /**
   * True once the action is done. False after scrolling towards its view: call again when the
   * screen has settled. What the app's listeners throw passes through.
   */
  @SuppressWarnings("deprecation")
  public boolean advance(Layer layer) throws Miss, JSONException {
    if (verb.equals("intent")) {
      Intents.start(layer.activity, action.getJSONObject("intent"), overWork);
    } else if (Web.isStep(action)) {
      Web.act(layer, action);
    } else if (verb.equals("menu")) {
      Gestures.press(layer.window, KeyEvent.KEYCODE_MENU);
    } else if (verb.equals("back")) {
      if (layer.dialog) {
        Gestures.press(layer.window, KeyEvent.KEYCODE_BACK);
      } else {
        layer.activity.onBackPressed();
      }
    } else if (target == null) {
      throw new JSONException("no target for the action " + verb);
    } else if (!(target.list == null && target.find(layer) == null && pickFromBar(layer))) {
      Node node = search.next(layer);
      if (node == null) {
        return false;
      } else if (turn != null) {
        return turn.advance(node);
      }
      actOn(node);
    }
    return true;
  }

  /** Picks this tap's item straight from an app bar's menu; false if it is not there. */
  boolean pickFromBar(Layer layer) {
    return isTap() && Menus.pick(layer, target);
  }

  boolean isTap() {
    return verb.equals("tap") && target != null;
  }

  /** Whether the action's view is the chosen one already, so that a tap may change nothing. */
  boolean isSelected(Layer layer) {
    Node node = target.find(layer);
    return node != null && node.selected;
  }

  /** Whether a spinner shows, or the action's list has no rows yet. */
  boolean seemsToLoad(Layer layer) {
    boolean lacksRows = target != null && target.list != null;
    for (Node node : layer.nodes) {
      if (node.type.endsWith(".ProgressBar")) {
        return true;
      }
      lacksRows = lacksRows && !target.list.equals(node.list);
    }
    return lacksRows;
  }

  /** The pager that this action turns, if it is in sight; else null. */
  Node pager(Layer layer) {
    Node node = turn == null || target == null ? null : target.find(layer);
    return node != null && node.kind == Node.PAGER ? node : null;
  }

  /** Whether the action opens the app bar's overflow menu. */
  boolean opensOverflow(Names names) {
    if (target == null || target.textId == null) {
      return verb.equals("menu");
    }
    for (String label : names.resolve(target.textId)) {
      if (Menus.isOverflow(label, names)) {
        return true;
      }
    }
    return false;
  }

  /** Whether the action only brings things into sight, which a larger screen may show anyway. */
  boolean onlyReveals() {
    return verb.equals("scroll") || verb.equals("drawer");
  }

  private void actOn(Node node) throws Miss, JSONException {
    if (!(node.info != null ? node.info.isEnabled() : node.view.isEnabled())) {
      throw new Miss("the view is disabled");
    }
    boolean forward = !action.optBoolean("back");
    if (verb.equals("tap")) {
      Gestures.tap(node);
    } else if (verb.equals("long_tap")) {
      Gestures.longTap(node);
    } else if (verb.equals("type")) {
      Gestures.type(node, action.getString("text"), action.optBoolean("submit"));
    } else if (verb.equals("drawer") && node.kind == Node.DRAWER) {
      Gestures.pullDrawer(node);
    } else if (verb.equals("scroll") && node.kind == Node.LIST) {
      Lists.move(node, true);
    } else if (verb.equals("swipe") && node.kind == Node.PAGER && Lists.canMove(node, forward)) {
      Lists.move(node, forward);
    } else {
      throw new Miss("the view does not take the action " + verb);
    }
  }
}
