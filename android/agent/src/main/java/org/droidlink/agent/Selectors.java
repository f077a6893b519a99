package org.droidlink.agent;

import java.util.List;
import java.util.regex.Pattern;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Node;
import org.droidlink.controller.Selector;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Makes selectors: from the most lasting parts, adding others only until one node is left. */
final class Selectors {
  private static final int MAX_ROW_TEXTS = 4;
  private static final Pattern CHANGING =
      Pattern.compile("\\d:\\d\\d|\\bago\\b|\\bjust now\\b", Pattern.CASE_INSENSITIVE);

  private final Layer layer;
  private final Strings strings;

  Selectors(Layer layer, Strings strings) {
    this.layer = layer;
    this.strings = strings;
  }

  /** A selector that finds exactly this node on its screen, or null if there is none. */
  JSONObject of(Node node) throws JSONException {
    Selector selector = new Selector();
    selector.list = node.list;
    // What a list or pager reads as changes when it moves.
    boolean moves = node.kind == Node.LIST || node.kind == Node.PAGER || node.kind == Node.DRAWER;
    if (node.row != null) {
      selector.hint = node.row.position;
      setRow(selector, node.row, false);
    }
    if (node.row != node) {
      selector.id = node.id;
      selector.type = node.id == null ? node.type : null;
    }
    if (selector.id == null && !moves) {
      setText(selector, node);
    }
    List<Node> matches = selector.matches(layer);
    if (spansRows(matches, node)) {
      setRow(selector, node.row, true);
      matches = selector.matches(layer);
    }
    if (spansRows(matches, node) && node.row.position >= 0) {
      selector.row.add(Selector.POSITION + node.row.position);
      matches = selector.matches(layer);
    }
    if (matches.indexOf(node) != 0 || matches.size() > 1 && node.row != node) {
      selector.type = node.type;
      if (!moves) {
        setText(selector, node);
      }
      matches = selector.matches(layer);
    }
    selector.nth = matches.indexOf(node);
    return selector.nth < 0 ? null : toJson(selector);
  }

  private static boolean spansRows(List<Node> matches, Node node) {
    return node.row != null && matches.stream().anyMatch(match -> match.row != node.row);
  }

  private void setText(Selector selector, Node node) {
    if (!node.label().isEmpty()) {
      selector.text = node.label();
      selector.textId = strings.textId(selector.text);
    }
  }

  private void setRow(Selector selector, Node row, boolean complete) {
    selector.row.clear();
    for (String text : row.texts()) {
      if (complete
          || selector.row.isEmpty()
          || selector.row.size() < MAX_ROW_TEXTS && !CHANGING.matcher(text).find()) {
        selector.row.add(strings.portable(text));
      }
    }
    if (selector.row.isEmpty() && row.position >= 0 && !complete) {
      selector.row.add(Selector.POSITION + row.position);
    }
  }

  private static JSONObject toJson(Selector selector) throws JSONException {
    return new JSONObject()
        .putOpt("id", selector.id)
        .putOpt("class", selector.type)
        .putOpt("text", selector.text)
        .putOpt("text_id", selector.textId)
        .putOpt("list", selector.list)
        .putOpt("row", selector.row.isEmpty() ? null : new JSONArray(selector.row))
        .putOpt("nth", selector.nth == 0 ? null : selector.nth)
        .putOpt("hint", selector.hint < 0 ? null : selector.hint);
  }
}
