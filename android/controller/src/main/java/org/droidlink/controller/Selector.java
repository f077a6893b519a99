package org.droidlink.controller;

import java.util.ArrayList;
import java.util.List;
import org.json.JSONArray;
import org.json.JSONObject;

/** Finds a node by what it is. The parts are those of {@code Selector} in the model crate. */
public final class Selector {
  /** Starts an entry of {@link #row} for a row that only its position tells from others. */
  public static final String POSITION = "@position/";

  /** Each is null if it is not part of the selector. */
  public String id, type, text, textId, list;

  /** The first text of the node's row, then some of its others. */
  public final List<String> row = new ArrayList<>();

  /** Which of the nodes that match. */
  public int nth;

  /** Where in its list to look first, or -1. */
  public int hint = -1;

  /** Matches any node, until parts are set. */
  public Selector() {}

  /** Reads a recorded selector. */
  public Selector(JSONObject json) {
    id = json.optString("id", null);
    type = json.optString("class", null);
    text = json.optString("text", null);
    textId = json.optString("text_id", null);
    list = json.optString("list", null);
    nth = json.optInt("nth");
    hint = json.optInt("hint", -1);
    JSONArray texts = json.optJSONArray("row");
    for (int i = 0; texts != null && i < texts.length(); i++) {
      row.add(texts.optString(i));
    }
  }

  /**
   * The nodes that match, for {@link #nth} to choose from. Those that a user can act on shut out
   * the rest, so that a layout more or less around them changes nothing.
   */
  public List<Node> matches(Layer layer) {
    List<Node> active = new ArrayList<>();
    List<Node> passive = new ArrayList<>();
    for (Node node : layer.nodes) {
      if ((id == null || id.equals(node.id))
          && (type == null || type.equals(node.type))
          && (list == null ? node.list == null : list.equals(node.list))
          && isLabel(node.label(), layer.names)
          && isRow(node.row, layer.names)) {
        boolean acts = node.clickable || node.kind != Node.PLAIN || node.row == node;
        (acts ? active : passive).add(node);
      }
    }
    return active.isEmpty() ? passive : active;
  }

  /** The node, or null if it is not laid out. */
  Node find(Layer layer) {
    List<Node> matches = matches(layer);
    return nth < matches.size() ? matches.get(nth) : null;
  }

  boolean isLabel(String label, Names names) {
    return text == null && textId == null
        || label.equals(text)
        || textId != null && names.resolve(textId).contains(label);
  }

  private boolean isRow(Node candidate, Names names) {
    if (candidate == null) {
      return row.isEmpty();
    }
    List<String> texts = candidate.texts();
    int next = 0;
    for (String wanted : row) {
      if (wanted.equals(POSITION + candidate.position)) {
        continue;
      }
      while (next > 0 && next < texts.size() && !names.reads(wanted, texts.get(next))) {
        next++;
      }
      if (next == texts.size() || !names.reads(wanted, texts.get(next++))) {
        return false;
      }
    }
    return true;
  }
}
