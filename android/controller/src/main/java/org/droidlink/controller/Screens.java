package org.droidlink.controller;

import java.util.HashSet;
import java.util.Set;
import org.json.JSONArray;
import org.json.JSONObject;

/**
 * The gate rule: is this the screen that a step was recorded on?
 *
 * <p>A mark is {@code #} and a view's id, a string resource, a plain text, {@link #ROWS} or {@link
 * #TAB}.
 */
public final class Screens {
  /** The mark of a list of rows that has no id. */
  public static final String ROWS = "@list";

  /** Starts the mark of a selected tab, which goes on with its label. It is never required. */
  public static final String TAB = "@tab/";

  /** Stored steps of Flutter apps may have this mark, which says nothing. */
  private static final String NO_ID = "#";

  private Screens() {}

  /** Whether a password or PIN field is shown. */
  public static boolean hasPassword(Layer layer) {
    for (Node node : layer.nodes) {
      if (node.password) {
        return true;
      }
    }
    return false;
  }

  /** Whether a node is the screen's own, and neither data nor the frame that screens share. */
  public static boolean isFeature(Node node) {
    return node.row == null
        && node.span == null
        && node.within(Node.BAR) == null
        && node.within(Node.TAB) == null;
  }

  /** The mark that a node has whatever its text, or null. */
  public static String structure(Node node) {
    if (node.hasId()) {
      return "#" + node.id;
    }
    boolean rows =
        node.kind == Node.LIST && (node.info == null || node.info.getCollectionInfo() != null);
    return rows ? ROWS : null;
  }

  /** Whether all but the marks match. */
  static boolean sameWindow(JSONObject on, Layer layer) {
    return on.optString("activity").equals(layer.activity.getClass().getName())
        && on.optBoolean("dialog") == layer.dialog
        && on.optBoolean("password") == hasPassword(layer);
  }

  /** Whether this is a page that the app was seen to put over the screen {@code on} at a launch. */
  static boolean isResumedOver(JSONObject on, Layer layer) {
    JSONArray pages = on.optJSONArray("under");
    for (int i = 0; pages != null && i < pages.length(); i++) {
      if (matches(pages.optJSONObject(i), layer)) {
        return true;
      }
    }
    return false;
  }

  /** The step's tab if another one of its bar is selected instead, or else null. */
  static Node tabToSelect(JSONObject on, Layer layer) {
    JSONArray marks = on.optJSONArray("marks");
    for (int i = 0; marks != null && i < marks.length(); i++) {
      String mark = marks.optString(i);
      for (Node node : layer.nodes) {
        if (node.kind == Node.TAB
            && !node.selected
            && mark.startsWith(TAB)
            && layer.names.reads(mark.substring(TAB.length()), node.label())) {
          for (Node sibling : node.parent.children) {
            if (sibling.selected) {
              return node;
            }
          }
        }
      }
    }
    return null;
  }

  /**
   * A returning user's screen may lack up to half of the marks. A gate can share that many too, but
   * it also brings controls of its own, so those count against it.
   */
  static boolean matches(JSONObject on, Layer layer) {
    return matches(on, layer, null);
  }

  /**
   * The same for a step that turns {@code pager}, which may be null. Its marks may be those of any
   * page, so only controls around the pager can tell of a gate.
   */
  static boolean matches(JSONObject on, Layer layer, Node pager) {
    if (!sameWindow(on, layer)) {
      return false;
    }
    JSONArray marks = on.optJSONArray("marks");
    if (marks == null || layer.nodes.isEmpty()) {
      return true;
    }
    Set<Node> known = new HashSet<>();
    int wanted = 0;
    int found = 0;
    for (int i = 0; i < marks.length(); i++) {
      String mark = marks.optString(i);
      boolean present = false;
      for (Node node : layer.nodes) {
        String text = node.text.isEmpty() ? node.description : node.text;
        if (mark.equals(structure(node))
            || layer.names.reads(mark, text)
            || layer.names.inEnglish().reads(mark, text)) {
          present = true;
          for (Node around = node; around != null; around = around.parent) {
            known.add(around);
          }
        }
      }
      wanted += mark.startsWith(TAB) || mark.equals(NO_ID) ? 0 : 1;
      found += present ? 1 : 0;
    }
    int strange = 0;
    int aroundPager = 0;
    for (Node node : layer.nodes) {
      if (node.clickable && isFeature(node) && !known.contains(node)) {
        strange++;
        aroundPager += node.isIn(pager) ? 0 : 1;
      }
    }
    // A pager that no finger can turn may itself be the gate.
    boolean onOtherPage =
        pager != null && Turn.isFree(pager) && (aroundPager == 0 || aroundPager < found);
    return found == wanted || 2 * found >= wanted && strange < found || onOtherPage;
  }
}
