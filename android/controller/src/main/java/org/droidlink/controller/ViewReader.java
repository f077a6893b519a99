package org.droidlink.controller;

import android.graphics.PixelFormat;
import android.graphics.Rect;
import android.graphics.drawable.Drawable;
import android.text.InputType;
import android.text.Spanned;
import android.text.method.PasswordTransformationMethod;
import android.text.style.ClickableSpan;
import android.util.StateSet;
import android.view.View;
import android.view.ViewGroup;
import android.view.ViewParent;
import android.webkit.WebView;
import android.widget.FrameLayout;
import android.widget.TextView;

/** Turns a window's views into nodes, leaving out those that a person cannot get to see. */
final class ViewReader {
  static final int MAX_NODES = 5000;
  static final int MAX_DEPTH = 100;

  private final Names names;
  private final Rect window = new Rect();
  private int count;

  private ViewReader(Names names) {
    this.names = names;
  }

  static Node read(View root, Names names) {
    ViewReader reader = new ViewReader(names);
    Node node = new Node();
    node.view = root;
    int[] corner = new int[2];
    root.getLocationOnScreen(corner);
    node.bounds.set(0, 0, root.getWidth(), root.getHeight());
    node.bounds.offset(corner[0], corner[1]);
    reader.window.set(node.bounds);
    reader.fill(node, node.bounds, 0);
    return node;
  }

  /** Returns the area that the node hides behind itself, or null. A null clip cuts nothing off. */
  private Rect fill(Node node, Rect clip, int depth) {
    View view = node.view;
    count++;
    node.id = names.id(view.getId());
    node.type = Widgets.platformClass(view);
    node.kind = Widgets.kind(view);
    node.description = Names.label(view.getContentDescription());
    node.clickable = view.isClickable();
    node.selected = view.isSelected();
    if (node.kind == Node.TAB) {
      // The support library's bottom bar checks its items instead.
      node.selected |=
          StateSet.stateSetMatches(
              new int[] {android.R.attr.state_checked}, view.getDrawableState());
    }
    if (node.kind == Node.PAGER && node.parent.kind == Node.PAGER && node.id == null) {
      node.kind = Node.PLAIN; // The list inside a ViewPager2 calls itself a pager too.
    }
    if (React.owns(view)) {
      React.interpret(node, names);
    }
    Rect hidden = null;
    if (view instanceof TextView) {
      readText(node, (TextView) view);
    } else if (!(view instanceof WebView)) {
      if (node.type.startsWith("android.view.") || node.type.endsWith(".FrameLayout")) {
        count += VirtualReader.read(node, MAX_NODES - count);
      }
      if (view instanceof ViewGroup && depth < MAX_DEPTH) {
        boolean scrolls = node.kind == Node.LIST || node.kind == Node.SCROLLER;
        Rect inner = node.kind == Node.PAGER ? node.bounds : scrolls ? null : clip;
        hidden = readChildren(node, (ViewGroup) view, inner, depth + 1);
        hidden = scrolls ? null : hidden;
      }
    }
    return isSheet(node) ? node.bounds : hidden;
  }

  private Rect readChildren(Node node, ViewGroup group, Rect clip, int depth) {
    Rect hidden = null;
    int firstPosition = node.kind == Node.LIST ? Lists.firstPosition(group) : -1;
    int left = node.bounds.left - group.getScrollX();
    int top = node.bounds.top - group.getScrollY();
    if (node.kind == Node.LIST && group instanceof FrameLayout && React.owns(group)) {
      // The rows of a scroll view lie in its one child.
      group = group.getChildAt(0) instanceof ViewGroup ? (ViewGroup) group.getChildAt(0) : group;
    }
    for (int i = 0; i < group.getChildCount() && count < MAX_NODES; i++) {
      View view = React.owns(group) ? React.drawnAt(group, i) : group.getChildAt(i);
      if (view.getVisibility() != View.VISIBLE || view.getAlpha() == 0 || React.isInactive(view)) {
        continue;
      }
      Rect bounds = new Rect(0, 0, view.getWidth(), view.getHeight());
      bounds.offset(left + (int) view.getX(), top + (int) view.getY());
      if (bounds.isEmpty() ? !overflows(view) : clip != null && !Rect.intersects(clip, bounds)) {
        continue;
      }
      Node child = node.add(view);
      child.bounds.set(bounds);
      if (node.kind == Node.LIST) {
        child.row = child;
        child.position = firstPosition < 0 ? -1 : firstPosition + i;
      }
      Rect covered = fill(child, clip, depth);
      if (React.owns(view)) {
        React.disarm(child);
      }
      if (covered != null) {
        hidden = covered;
        dropCovered(node, child, covered);
      }
    }
    return hidden;
  }

  /** A fragment that was added over another, or a lock screen laid over the content, hides it. */
  private void dropCovered(Node parent, Node cover, Rect covered) {
    for (int i = parent.children.size() - 2; i >= 0; i--) {
      Node below = parent.children.get(i);
      Rect shown = new Rect(below.bounds);
      if (below.info == null
          && below.view.getZ() <= cover.view.getZ()
          && shown.intersect(window)
          && covered.contains(shown)) {
        parent.children.remove(i);
      }
    }
  }

  /** Whether a node is large, and lets either no light or no touch through. */
  @SuppressWarnings("deprecation")
  private boolean isSheet(Node node) {
    Rect bounds = node.bounds;
    if (2L * bounds.width() * bounds.height() < (long) window.width() * window.height()) {
      return false;
    }
    if (node.kind == Node.PLAIN && React.blocks(node.view)) {
      return true;
    }
    Drawable background = node.view.getBackground();
    return node.view.getAlpha() == 1
        && (background != null && background.getOpacity() == PixelFormat.OPAQUE
            || node.clickable && !node.texts().isEmpty());
  }

  /**
   * Whether a view of no size still counts. A WebView has none until its page is laid out, and
   * React Native's groups do not clip their children.
   */
  private static boolean overflows(View view) {
    if (view instanceof WebView) {
      return true;
    }
    if (view instanceof ViewGroup) {
      ViewGroup group = (ViewGroup) view;
      boolean isOpen = React.owns(view) && !"hidden".equals(Widgets.get(view, "getOverflow"));
      for (int i = 0; i < group.getChildCount(); i++) {
        if (isOpen || overflows(group.getChildAt(i))) {
          return true;
        }
      }
    }
    return false;
  }

  private static void readText(Node node, TextView view) {
    CharSequence text = view.getText();
    if (node.kind == Node.FIELD) {
      CharSequence hint = view.getHint();
      // A TextInputLayout takes its field's hint for itself.
      ViewParent frame = view.getParent();
      Object floating = hint == null ? Widgets.get(frame.getParent(), "getHint") : hint;
      node.text = floating instanceof CharSequence ? Names.label((CharSequence) floating) : "";
      int type = view.getInputType() & (InputType.TYPE_MASK_CLASS | InputType.TYPE_MASK_VARIATION);
      node.password =
          type == (InputType.TYPE_CLASS_TEXT | InputType.TYPE_TEXT_VARIATION_PASSWORD)
              || type == (InputType.TYPE_CLASS_TEXT | InputType.TYPE_TEXT_VARIATION_WEB_PASSWORD)
              || type == (InputType.TYPE_CLASS_NUMBER | InputType.TYPE_NUMBER_VARIATION_PASSWORD);
    }
    node.password |= view.getTransformationMethod() instanceof PasswordTransformationMethod;
    if (node.kind == Node.FIELD || node.password) {
      return;
    }
    node.text = Names.label(text);
    if (React.owns(view) && React.isIcon(node.text)) {
      node.description = node.description.isEmpty() ? node.text : node.description;
      node.text = "";
    }
    if (text instanceof Spanned && (view.getMovementMethod() != null || React.owns(view))) {
      Spanned spanned = (Spanned) text;
      for (ClickableSpan span : spanned.getSpans(0, text.length(), ClickableSpan.class)) {
        Node link = node.add(view);
        link.span = span;
        link.type = ClickableSpan.class.getName();
        link.text =
            Names.label(text.subSequence(spanned.getSpanStart(span), spanned.getSpanEnd(span)));
        link.clickable = true;
        link.bounds.set(node.bounds);
      }
    }
  }
}
