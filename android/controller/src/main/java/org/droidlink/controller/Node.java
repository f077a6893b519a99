package org.droidlink.controller;

import android.graphics.Rect;
import android.text.style.ClickableSpan;
import android.view.View;
import android.view.accessibility.AccessibilityNodeInfo;
import java.util.ArrayList;
import java.util.List;

/** One thing on a screen: a view, a link in a text, or a virtual node such as Compose makes. */
public final class Node {
  /** Nothing below. */
  public static final int PLAIN = 0;

  /** Shows only part of its content at a time, and makes the rest as it scrolls. */
  public static final int LIST = 1;

  /** A scroll view, whose content is all there at once. */
  public static final int SCROLLER = 2;

  /** Shows one page of several. */
  public static final int PAGER = 3;

  /** A layout with a navigation drawer. */
  public static final int DRAWER = 4;

  /** An app bar. */
  public static final int BAR = 5;

  /** A tab, or an item of a bottom bar or navigation rail. */
  public static final int TAB = 6;

  /** A field. */
  public static final int FIELD = 7;

  /** One of the constants above. */
  public int kind;

  /** The view; for a link or a virtual node, the view that shows it. */
  public View view;

  /** Set for a virtual node only. */
  public AccessibilityNodeInfo info;

  /** A virtual node's number within {@link #view}. */
  public int virtualId;

  /** Set for a link only. */
  public ClickableSpan span;

  /** Null for the root of a window. */
  public Node parent;

  /** What is shown inside it. */
  public final List<Node> children = new ArrayList<>();

  /** In pixels on the display. */
  public final Rect bounds = new Rect();

  /** The resource entry name, or null. Flutter gives an empty one: see {@link #hasId}. */
  public String id;

  /** The nearest platform class. */
  public String type;

  /** Its own text as a label; a field's is its hint, because its content changes. */
  public String text = "";

  /** Its content description as a label. */
  public String description = "";

  /** Whether it declares that it takes taps. */
  public boolean clickable;

  /** Whether it is the chosen one of several, as a tab can be. */
  public boolean selected;

  /** Whether it is a password or PIN field. */
  public boolean password;

  /** The names of the lists around it, outermost first and joined by slashes; or null. */
  public String list;

  /** The nearest row of a list that it is, or is in; or null. */
  public Node row;

  /** A row's position in its list's adapter, or -1 if that is unknown. */
  public int position = -1;

  private List<String> texts;

  /** The texts in and under it or, if there are none, the descriptions. */
  public List<String> texts() {
    if (texts == null) {
      texts = new ArrayList<>();
      collect(texts, false);
      if (texts.isEmpty()) {
        collect(texts, true);
      }
    }
    return texts;
  }

  /** Whether its id tells it from other nodes. */
  public boolean hasId() {
    return id != null && !id.isEmpty();
  }

  /** What a person would call it; may be empty. */
  public String label() {
    return texts().isEmpty() ? "" : texts.get(0);
  }

  /** The nearest node of a kind that this one is, or is in; or null. */
  public Node within(int kind) {
    Node node = this;
    while (node != null && node.kind != kind) {
      node = node.parent;
    }
    return node;
  }

  /** Whether it is {@code other}, or lies in it. */
  boolean isIn(Node other) {
    return this == other || parent != null && parent.isIn(other);
  }

  /** For a list: what {@link #list} is for the nodes in it. */
  String path() {
    String name = id == null ? "*" : id;
    return list == null ? name : list + "/" + name;
  }

  /** Makes a child, which lies in the same list and row. */
  Node add(View shownBy) {
    Node child = new Node();
    child.view = shownBy;
    child.parent = this;
    child.list = kind == LIST ? path() : list;
    child.row = row;
    children.add(child);
    return child;
  }

  private void collect(List<String> into, boolean descriptions) {
    String own = descriptions ? description : text;
    if (!own.isEmpty()) {
      into.add(own);
    }
    for (Node child : children) {
      if (child.span == null) {
        child.collect(into, descriptions);
      }
    }
  }
}
