package org.droidlink.agent;

import android.view.ViewGroup;
import android.widget.EditText;
import java.util.List;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Lists;
import org.droidlink.controller.Menus;
import org.droidlink.controller.Node;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Lists everything that a person could do on a layer. */
final class Controls {
  private static final int MAX_CONTROLS = 1000;

  private final Layer layer;
  private final String layerKind;
  private final Selectors selectors;
  private final Tabs tabs;
  private final JSONArray controls = new JSONArray();
  private final JSONArray selections = new JSONArray();

  private Controls(Layer layer, String layerKind, Strings strings, Tabs tabs) {
    this.tabs = tabs;
    this.layer = layer;
    this.layerKind = layerKind;
    selectors = new Selectors(layer, strings);
  }

  static Controls of(Layer layer, List<Node> ordered, String layerKind, Strings strings, Tabs tabs)
      throws JSONException {
    Controls found = new Controls(layer, layerKind, strings, tabs);
    for (Node node : ordered) {
      if (found.controls.length() < MAX_CONTROLS && !isCutOff(node.row)) {
        found.addGestures(node, ordered);
        found.addMoves(node);
      }
    }
    found.addMenuKey();
    return found;
  }

  JSONArray all() {
    return controls;
  }

  /** The actions that bring back the layer's selected tabs and its pagers' pages. */
  JSONArray selections() {
    return selections;
  }

  private void addGestures(Node node, List<Node> ordered) throws JSONException {
    if (Listeners.takesTap(node)) {
      JSONObject tap = action("tap");
      String role = tabs.switches(node) ? "tab" : Roles.ofTap(node, layer, layerKind);
      if (add(tap, node, role).optBoolean("selected") && role.equals("tab") && tap.has("target")) {
        selections.put(tap);
      }
    } else if (node.kind == Node.FIELD && node.view.isEnabled()) {
      CharSequence content =
          node.info == null ? ((EditText) node.view).getText() : node.info.getText();
      JSONObject type = action("type").put("text", node.password ? "" : Texts.clean(content));
      add(type, node, Roles.around(node, Roles::isPicker) ? "picker" : "input")
          .put("label", node.label().isEmpty() ? Captions.of(node, ordered) : node.label())
          .put("input", Roles.ofInput(node));
    }
    if (Listeners.takesLongTap(node)) {
      add(action("long_tap"), node, node.row != null ? "row" : "button");
    }
  }

  private void addMoves(Node node) throws JSONException {
    if (node.kind == Node.LIST && Lists.canMove(node, true)) {
      add(action("scroll"), node, Roles.around(node, Roles::isPicker) ? "picker" : "list");
    } else if (node.kind == Node.PAGER) {
      String role = Roles.around(node, Roles::isPicker) ? "picker" : "pager";
      if (Lists.canMove(node, true)) {
        add(action("swipe"), node, role);
      }
      if (Lists.canMove(node, false)) {
        add(action("swipe").put("back", true), node, role);
      }
      if (role.equals("pager")) {
        addPage(node);
      }
    } else if (node.kind == Node.DRAWER && ((ViewGroup) node.view).getChildCount() > 1) {
      add(action("drawer"), node, "opener");
    }
  }

  /** A pager in a list's row is a banner, whose page is no part of the screen's identity. */
  private void addPage(Node pager) throws JSONException {
    boolean turns = Lists.canMove(pager, true) || Lists.canMove(pager, false);
    int page = turns && pager.row == null ? Lists.page(pager) : -1;
    JSONObject target = page < 0 ? null : selectors.of(pager);
    if (target != null) {
      selections.put(action("turn").put("target", target).put("page", page));
    }
  }

  /** The Menu key is the way to an options menu that no app bar shows. */
  private void addMenuKey() throws JSONException {
    if (!layerKind.equals("activity") || !Listeners.hasOptionsMenu(layer.activity)) {
      return;
    }
    for (Node node : layer.nodes) {
      if (node.kind == Node.BAR || Menus.isOverflow(node.description, layer.names)) {
        return;
      }
    }
    controls.put(
        new JSONObject().put("action", action("menu")).put("role", "opener").put("label", "Menu"));
  }

  /** Returns the control, which is left out of the list if no selector can find its node. */
  private JSONObject add(JSONObject action, Node node, String role) throws JSONException {
    JSONObject control = new JSONObject().put("action", action).put("role", role);
    JSONObject target = selectors.of(node);
    if (target != null) {
      action.put("target", target);
      controls.put(control);
    }
    if (node.kind != Node.LIST && node.kind != Node.PAGER && node.kind != Node.DRAWER) {
      control.put("label", node.label()).put("selected", tabs.isSelected(node));
    }
    return control;
  }

  /** Compose hides the texts of a row's part that is out of sight; a scroll will show them. */
  private static boolean isCutOff(Node row) {
    return row != null
        && row.info != null
        && row.texts().isEmpty()
        && (row.bounds.top <= row.parent.bounds.top && Lists.canMove(row.parent, false)
            || row.bounds.bottom >= row.parent.bounds.bottom && Lists.canMove(row.parent, true));
  }

  private static JSONObject action(String verb) throws JSONException {
    return new JSONObject().put("do", verb);
  }
}
