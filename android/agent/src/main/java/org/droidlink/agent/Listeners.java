package org.droidlink.agent;

import android.app.Activity;
import android.view.Menu;
import android.view.MotionEvent;
import android.view.View;
import android.view.ViewGroup;
import android.view.accessibility.AccessibilityNodeInfo;
import android.webkit.WebView;
import android.widget.AdapterView;
import android.widget.Checkable;
import android.widget.ExpandableListView;
import android.widget.ListAdapter;
import android.widget.Spinner;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import org.droidlink.controller.Node;
import org.droidlink.controller.React;
import org.droidlink.controller.VirtualReader;

/** Finds out whether anything would answer a gesture, so that the crawl does not try in vain. */
final class Listeners {
  private Listeners() {}

  static boolean takesTap(Node node) {
    View view = node.view;
    if (node.info != null) {
      return node.info.isEnabled() && node.clickable && node.kind != Node.FIELD;
    } else if (node.span != null) {
      return true;
    } else if (!view.isEnabled() || view instanceof WebView) {
      return false;
    } else if (node.kind == Node.FIELD) {
      // Such a field opens a picker or a search screen in place of the keyboard.
      return view.hasOnClickListeners() && !view.isFocusableInTouchMode();
    } else if (React.owns(view)) {
      return node.clickable;
    } else if (view.hasOnClickListeners()) {
      // Links in a text give it no listener, but an app may clear the flag to switch one off.
      return view.isClickable();
    } else if (node.row == node && listTakesTap(node)) {
      return true;
    } else if (node.kind != Node.PLAIN) {
      return node.kind == Node.TAB;
    }
    return view instanceof Spinner
        || view.isClickable() && (view instanceof Checkable || isMenuItem(view))
        || Hidden.hasTouchListener(view)
            && !Roles.inside(node, part -> part != node && part.clickable);
  }

  static boolean takesLongTap(Node node) {
    if (node.info != null) {
      return node.kind != Node.FIELD
          && VirtualReader.offers(node.info, AccessibilityNodeInfo.ACTION_LONG_CLICK);
    }
    // On bars and tabs a long tap only shows the label.
    if (node.span != null
        || !node.view.isEnabled()
        || node.kind != Node.PLAIN
        || node.view instanceof WebView
        || node.within(Node.BAR) != null) {
      return false;
    }
    if (node.row == node && node.parent.view instanceof AdapterView) {
      AdapterView<?> list = (AdapterView<?>) node.parent.view;
      if (list.getOnItemLongClickListener() != null
          || Hidden.hasLongClickListenerOrContextMenu(list)) {
        return true;
      }
    }
    return Hidden.hasLongClickListenerOrContextMenu(node.view);
  }

  /** Whether the activity's own code builds an options menu. */
  static boolean hasOptionsMenu(Activity activity) {
    try {
      return !Hidden.isPlatform(
          activity.getClass().getMethod("onCreateOptionsMenu", Menu.class).getDeclaringClass());
    } catch (NoSuchMethodException | LinkageError e) {
      return false;
    }
  }

  private static boolean listTakesTap(Node row) {
    View list = row.parent.view;
    if (list instanceof AdapterView) {
      AdapterView<?> rows = (AdapterView<?>) list;
      Object adapter = rows.getAdapter();
      return (rows.getOnItemClickListener() != null || list instanceof ExpandableListView)
          && row.position < rows.getCount()
          && (!(adapter instanceof ListAdapter) || ((ListAdapter) adapter).isEnabled(row.position));
    }
    return !Roles.inside(row, part -> part.view.hasOnClickListeners())
        && hasItemTouchListener(list);
  }

  /** A RecyclerView keeps these in a list, and only their methods take a motion event. */
  private static boolean hasItemTouchListener(View list) {
    for (Field field : Hidden.appFields(list.getClass())) {
      Object value = Hidden.read(field, list);
      if (value instanceof List && ((List<?>) value).stream().anyMatch(Listeners::takesMotion)) {
        return true;
      }
    }
    return false;
  }

  private static boolean takesMotion(Object listener) {
    return listener != null
        && !(listener instanceof View)
        && Arrays.stream(listener.getClass().getMethods())
            .anyMatch(
                method -> Arrays.asList(method.getParameterTypes()).contains(MotionEvent.class));
  }

  /** The items of the Menu key's panel handle their own clicks. */
  private static boolean isMenuItem(View view) {
    return !(view instanceof ViewGroup) && view.getClass().getName().endsWith(".IconMenuItemView");
  }
}
