package org.droidlink.agent;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Node;
import org.droidlink.controller.Screens;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Describes a screen by the lasting features that {@link Screens} looks for. */
final class Marks {
  /** The first ones only, since a smaller display may not show the others. */
  private static final int MAX_MARKS = 16;

  private static final int ENOUGH_MARKS = 2;
  private static final int MAX_LITERAL_LENGTH = 40;

  private Marks() {}

  static JSONObject screen(Layer layer, Strings strings) throws JSONException {
    Set<String> marks = new LinkedHashSet<>();
    Set<String> tabs = new LinkedHashSet<>();
    Set<String> literals = new LinkedHashSet<>();
    for (Node node : layer.nodes) {
      if (node.kind == Node.TAB && node.selected && node.row == null && !node.label().isEmpty()) {
        tabs.add(Screens.TAB + strings.portable(node.label()));
      }
      if (!Screens.isFeature(node) || isSystemDecor(node)) {
        continue;
      }
      // Layouts around the content are shared by every fragment of an activity.
      boolean content =
          node.kind == Node.LIST
              || node.kind == Node.PAGER
              || node.clickable
              || !node.text.isEmpty()
              || node.children.isEmpty() && node.type.endsWith("View");
      if (content && Screens.structure(node) != null) {
        marks.add(Screens.structure(node));
      }
      // A control with no mark would count against its own screen, so any label will do for it.
      boolean labelsControl = Roles.around(node, around -> around.clickable && !around.hasId());
      String text = node.text.isEmpty() && labelsControl ? node.description : node.text;
      if (strings.textId(text) != null) {
        marks.add(strings.portable(text));
      } else if (!node.hasId() && looksWritten(text)) {
        (labelsControl ? marks : literals).add(text);
      }
    }
    // Any other text may be data, so it serves only where little else does.
    if (marks.size() < ENOUGH_MARKS) {
      marks.addAll(literals);
    }
    return new JSONObject()
        .put("activity", layer.activity.getClass().getName())
        .put("dialog", layer.dialog)
        .put("password", Screens.hasPassword(layer))
        .put(
            "marks",
            new JSONArray(
                Stream.concat(marks.stream().limit(MAX_MARKS), tabs.stream())
                    .sorted()
                    .collect(Collectors.toList())));
  }

  /** The backgrounds of the status and navigation bars, which vary with the device. */
  private static boolean isSystemDecor(Node node) {
    return node.type.equals("android.view.View") && !node.clickable && node.info == null
        || node.type.equals("android.view.ViewStub");
  }

  private static boolean looksWritten(String text) {
    return text.length() <= MAX_LITERAL_LENGTH
        && text.chars().anyMatch(Character::isLetter)
        && text.chars().noneMatch(Character::isDigit);
  }
}
