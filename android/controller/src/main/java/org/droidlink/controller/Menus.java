package org.droidlink.controller;

import android.view.Menu;
import android.view.MenuItem;
import android.view.Window;

/** Picks app-bar items wherever the screen's width has put them: in the bar or in its overflow. */
public final class Menus {
  private static final String OVERFLOW =
      "abc_action_menu_overflow_description|android:action_menu_overflow_description";

  private Menus() {}

  /** Whether a label is that of the overflow button. */
  public static boolean isOverflow(String label, Names names) {
    return names.resolve(OVERFLOW).contains(label);
  }

  /** Picks the item that {@code target} was recorded on; false if no bar has it. */
  static boolean pick(Layer layer, Selector target) {
    int id = target.id == null ? 0 : layer.names.find("id", target.id);
    boolean titled = target.text != null || target.textId != null;
    for (Node node : layer.nodes) {
      if (node.kind != Node.BAR) {
        continue;
      }
      Menu menu = (Menu) Widgets.get(node.view, "getMenu");
      if (menu == null) {
        // The bars of themes older than Material keep their menu in the window.
        Window window = layer.activity.getWindow();
        return id != 0 && window.performPanelIdentifierAction(Window.FEATURE_OPTIONS_PANEL, id, 0);
      }
      for (int i = 0; i < menu.size(); i++) {
        MenuItem item = menu.getItem(i);
        boolean wanted =
            titled
                ? target.isLabel(Names.label(item.getTitle()), layer.names)
                : id != 0 && item.getItemId() == id;
        // Items can only be picked by id, and several may share one.
        if (wanted && item.isVisible() && item.isEnabled()) {
          if (menu.findItem(item.getItemId()) == item) {
            menu.performIdentifierAction(item.getItemId(), 0);
            return true;
          }
        }
      }
    }
    return false;
  }
}
