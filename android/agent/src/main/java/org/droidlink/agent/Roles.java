package org.droidlink.agent;

import android.text.InputType;
import android.util.StateSet;
import android.view.View;
import android.view.inputmethod.EditorInfo;
import android.widget.CalendarView;
import android.widget.Checkable;
import android.widget.CheckedTextView;
import android.widget.CompoundButton;
import android.widget.DatePicker;
import android.widget.EditText;
import android.widget.ImageButton;
import android.widget.NumberPicker;
import android.widget.RatingBar;
import android.widget.Spinner;
import android.widget.TimePicker;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Menus;
import org.droidlink.controller.Node;

/** Says what kind of control a node is, in the words of the model's {@code Role}. */
final class Roles {
  private static final String UP =
      "abc_action_bar_up_description|nav_app_bar_navigate_up_description"
          + "|android:action_bar_up_description";

  private static final Pattern BACK =
      Pattern.compile(Vocabulary.UP_ARROW, Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE);

  private static final int[] CHECKABLE = {android.R.attr.state_checkable};

  private Roles() {}

  /** The role of a node that takes taps, and is none of the {@link Tabs}. */
  static String ofTap(Node node, Layer layer, String layerKind) {
    if (Menus.isOverflow(node.label(), layer.names)) {
      return "opener";
    } else if (layer.names.resolve(UP).contains(node.label())
        || node.children.size() < 2 && node.row == null && isBackIcon(node)) {
      return "up";
    } else if (isNavigationButton(node)) {
      return layer.nodes.stream().anyMatch(other -> other.kind == Node.DRAWER) ? "opener" : "up";
    } else if (around(node, Roles::isPicker)) {
      return "picker";
    } else if (flips(node)) {
      return "toggle";
    } else if (node.within(Node.BAR) != null
        || layerKind.equals("popup")
        || layerKind.equals("drawer")) {
      return "menu_item";
    }
    return node.row != null ? "row" : "button";
  }

  static boolean isSelected(Node node) {
    if (node.info != null) {
      return node.info.isSelected() || isChecked(node);
    }
    return node.selected && node.row == null
        || node.view.isActivated()
        || inside(node, Roles::isChecked);
  }

  /** What a field expects, in the words of the model's {@code InputKind}. */
  static String ofInput(Node node) {
    EditText field = node.info == null ? (EditText) node.view : null;
    int type = field != null ? field.getInputType() : node.info.getInputType();
    int action = field != null ? field.getImeOptions() & EditorInfo.IME_MASK_ACTION : 0;
    if (node.password) {
      return "password";
    } else if (action == EditorInfo.IME_ACTION_SEARCH
        || (node.id + " " + node.label()).toLowerCase(Locale.ROOT).contains("search")) {
      return "search";
    }
    switch (type & InputType.TYPE_MASK_CLASS) {
      case InputType.TYPE_CLASS_NUMBER:
        return "number";
      case InputType.TYPE_CLASS_PHONE:
        return "phone";
      case InputType.TYPE_CLASS_DATETIME:
        return "date";
      default:
        break;
    }
    switch (type & InputType.TYPE_MASK_VARIATION) {
      case InputType.TYPE_TEXT_VARIATION_EMAIL_ADDRESS:
      case InputType.TYPE_TEXT_VARIATION_WEB_EMAIL_ADDRESS:
        return "email";
      case InputType.TYPE_TEXT_VARIATION_URI:
        return "uri";
      case InputType.TYPE_TEXT_VARIATION_PERSON_NAME:
        return "name";
      case InputType.TYPE_TEXT_VARIATION_VISIBLE_PASSWORD:
        return "password";
      case InputType.TYPE_TEXT_VARIATION_FILTER:
        return "search";
      default:
        return (type & InputType.TYPE_TEXT_FLAG_MULTI_LINE) != 0 ? "multi_line" : "text";
    }
  }

  /** Whether the node or one around it passes the test. */
  static boolean around(Node node, Predicate<Node> test) {
    return node != null && (test.test(node) || around(node.parent, test));
  }

  /** Whether the node or one in it passes the test. */
  static boolean inside(Node node, Predicate<Node> test) {
    return test.test(node) || node.children.stream().anyMatch(child -> inside(child, test));
  }

  static boolean isPicker(Node node) {
    View view = node.view;
    return view instanceof Spinner
        || view instanceof DatePicker
        || view instanceof TimePicker
        || view instanceof NumberPicker
        || view instanceof CalendarView
        || view instanceof RatingBar
        || node.id != null && node.id.startsWith("mtrl_calendar");
  }

  /** Compose has no standard Up arrow, so apps describe their own. */
  private static boolean isBackIcon(Node node) {
    return inside(node, part -> BACK.matcher(part.description).matches());
  }

  private static boolean isNavigationButton(Node node) {
    return node.view instanceof ImageButton && node.id == null && node.parent.kind == Node.BAR
        || node.within(Node.BAR) != null
            && inside(node, part -> part.view.getId() == android.R.id.home);
  }

  /**
   * A row with a switch that takes its own taps leads somewhere; one whose switch does not, flips
   * it.
   */
  static boolean flips(Node node) {
    return inside(node, part -> isCheckable(part) && (part == node || !part.clickable));
  }

  private static boolean isCheckable(Node node) {
    if (node.info != null) {
      return node.info.isCheckable();
    } else if (node.view instanceof CheckedTextView) {
      // Drawers and drop-down lists use this class for plain items.
      CheckedTextView text = (CheckedTextView) node.view;
      return text.getCheckMarkDrawable() != null
          || "text1".equals(node.id) && text.getCompoundDrawablesRelative()[0] != null;
    }
    // A chip is a check box that may have been told not to act as one.
    return node.view instanceof CompoundButton
        && (!node.view.getAccessibilityClassName().toString().matches(".*\\.(Button|View)")
            || StateSet.stateSetMatches(CHECKABLE, node.view.getDrawableState()));
  }

  @SuppressWarnings("deprecation")
  private static boolean isChecked(Node node) {
    return node.info != null
        ? node.info.isChecked()
        : node.view instanceof Checkable && ((Checkable) node.view).isChecked();
  }
}
