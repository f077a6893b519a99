package org.droidlink.agent;

import android.content.res.TypedArray;
import android.graphics.Color;
import android.graphics.Rect;
import android.graphics.RectF;
import android.graphics.Typeface;
import android.graphics.drawable.ColorDrawable;
import android.graphics.drawable.Drawable;
import android.os.Bundle;
import android.os.Parcelable;
import android.text.Spanned;
import android.text.TextPaint;
import android.text.style.CharacterStyle;
import android.util.DisplayMetrics;
import android.view.accessibility.AccessibilityNodeInfo;
import android.widget.Button;
import android.widget.TextView;
import java.util.IdentityHashMap;
import java.util.Map;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Names;
import org.droidlink.controller.Node;
import org.droidlink.controller.React;
import org.droidlink.controller.VirtualReader;
import org.droidlink.controller.Widgets;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** Reads a layer's texts, with what the ranking of titles needs to know about each. */
final class Texts {
  private static final int MAX_TEXT_LENGTH = 20_000;
  private static final int MAX_TOTAL_LENGTH = 500_000;
  private static final int MAX_BUTTON_LENGTH = 60;
  private static final float BODY_SIZE = 14;
  private static final float HEADING_SIZE = 22;

  /** A line's height over its font's size, as in Material's type scale. */
  private static final float LINE_SPACING = 1.35f;

  /** How far down a Compose app bar reaches, with the status bar, in dp. */
  private static final int APP_BAR_BOTTOM = 96;

  private final Strings strings;
  private final DisplayMetrics display;
  private final float pixelsPerSp;
  private final int themeBackground;
  private final boolean hasAppBar;
  private final JSONArray texts = new JSONArray();
  private final Tabs tabs;
  private final Items items;
  private final Map<Node, Integer> rows = new IdentityHashMap<>();
  private int totalLength;

  Texts(Layer layer, Strings strings, Tabs tabs, Items items) {
    this.tabs = tabs;
    this.items = items;
    this.strings = strings;
    display = layer.activity.getResources().getDisplayMetrics();
    pixelsPerSp = display.density * layer.activity.getResources().getConfiguration().fontScale;
    TypedArray theme =
        layer.activity.obtainStyledAttributes(new int[] {android.R.attr.colorBackground});
    themeBackground = theme.getColor(0, Color.WHITE);
    theme.recycle();
    hasAppBar = !layer.dialog && !layer.drawer;
  }

  /** At most {@code length} characters, without splitting a surrogate pair. */
  static String cut(String text, int length) {
    if (text.length() <= length) {
      return text;
    }
    return text.substring(
        0, Character.isHighSurrogate(text.charAt(length - 1)) ? length - 1 : length);
  }

  /** Trimmed and of bounded length; empty for null. */
  static String clean(CharSequence text) {
    return text == null ? "" : cut(text.toString().trim(), MAX_TEXT_LENGTH);
  }

  JSONArray all() {
    return texts;
  }

  void read(Node node) throws JSONException {
    if (node.span != null) {
      return;
    }
    TextView view =
        node.info == null && node.view instanceof TextView ? (TextView) node.view : null;
    String text = "";
    if (!node.password) {
      text = clean(view != null ? view.getText() : node.info != null ? node.info.getText() : null);
    }
    text = text.isEmpty() && node.kind == Node.FIELD ? node.text : text;
    if (text.isEmpty() || React.isIcon(text) && React.owns(node.view)) {
      readDescription(node);
    } else if (view != null) {
      TextPaint paint = paint(view);
      Typeface face = paint.getTypeface();
      add(node, text, role(node), paint.getTextSize() / pixelsPerSp)
          .put("bold", face != null && face.isBold() || paint.isFakeBoldText())
          .put("contrast", contrast(paint.getColor(), background(node)));
    } else {
      add(node, text, role(node), lineHeight(node) / pixelsPerSp / LINE_SPACING);
    }
  }

  void read(Node webView, Host.WebPage page) throws JSONException {
    readTitle(webView, page.title);
    for (String block : page.blocks) {
      if (!clean(block).isEmpty()) {
        add(webView, clean(block), "body", BODY_SIZE);
      }
    }
  }

  void readTitle(Node webView, String title) throws JSONException {
    if (!clean(title).isEmpty()) {
      add(webView, clean(title), "body", HEADING_SIZE).put("bold", true);
    }
  }

  /** Takes a text as {@code reader.js} gives it, with bounds within its page. */
  void read(Node webView, JSONObject text) throws JSONException {
    JSONObject added =
        add(
            webView,
            clean(text.getString("text")),
            text.getString("role"),
            (float) text.optDouble("size"));
    JSONArray view = added.getJSONArray("bounds");
    JSONArray bounds = new JSONArray();
    for (int side = 0; side < view.length(); side++) {
      bounds.put(view.getInt(side % 2) + text.getJSONArray("bounds").optInt(side));
    }
    added.put("bounds", bounds).put("bold", text.optBoolean("bold"));
    added.put("row", Math.max(0, text.optInt("row"))).put("heading", text.optBoolean("heading"));
    if (text.optBoolean("in_item")) {
      added.put("in_list", true).put("in_item", true);
    }
  }

  /** React Native styles a text with spans alone. Those of its first letter stand for it. */
  private static TextPaint paint(TextView view) {
    TextPaint paint = new TextPaint(view.getPaint());
    paint.setColor(view.getCurrentTextColor());
    if (React.owns(view) && view.getText() instanceof Spanned) {
      for (CharacterStyle span : ((Spanned) view.getText()).getSpans(0, 1, CharacterStyle.class)) {
        span.updateDrawState(paint);
      }
    }
    return paint;
  }

  private void readDescription(Node node) throws JSONException {
    if (node.description.isEmpty() || React.isIcon(node.description)) {
      return;
    }
    if (node.children.stream().anyMatch(child -> child.kind == Node.BAR)) {
      // A collapsing toolbar draws its title itself, and gives it as its description.
      add(node, node.description, "title", HEADING_SIZE);
    } else if (!repeatsText(node)) {
      String role = role(node);
      add(node, node.description, role.endsWith("tab") ? role : "description", 0);
    }
  }

  /** Tabs and the parts of an app bar describe themselves by the text that they show. */
  private static boolean repeatsText(Node node) {
    return (node.kind == Node.TAB || node.within(Node.BAR) != null)
        && Roles.inside(node, part -> !part.text.isEmpty());
  }

  private JSONObject add(Node node, String text, String role, float size) throws JSONException {
    Rect box = node.bounds;
    JSONArray bounds = new JSONArray();
    for (int pixels : new int[] {box.left, box.top, box.right, box.bottom}) {
      bounds.put(Math.round(pixels / display.density));
    }
    String label = Names.label(text);
    JSONObject json =
        new JSONObject()
            .put("text", text)
            .put("role", role)
            .putOpt("id", node.id)
            .put("size", Float.isFinite(size) ? Math.round(size * 10) / 10.0 : BODY_SIZE)
            .put("bounds", bounds)
            .put("in_list", node.row != null)
            .put("fixed", strings.isFixed(label))
            .putOpt("resource", strings.resource(label))
            .putOpt("in_item", items.contain(node) ? true : null)
            .putOpt("row", node.row == null ? null : rowNumber(node.row))
            .putOpt("heading", isHeading(node) ? true : null);
    totalLength += text.length();
    if (totalLength <= MAX_TOTAL_LENGTH) {
      texts.put(json);
    }
    return json;
  }

  private Integer rowNumber(Node row) {
    return rows.computeIfAbsent(row, unused -> rows.size() + 1);
  }

  /** These getters came with Android 9. */
  private static boolean isHeading(Node node) {
    return Boolean.TRUE.equals(
        node.info != null
            ? Widgets.get(node.info, "isHeading")
            : Widgets.get(node.view, "isAccessibilityHeading"));
  }

  private String role(Node node) {
    Node tappable = null;
    for (Node around = node; around != null; around = around.parent) {
      if (around.kind == Node.FIELD) {
        return "input";
      } else if (tabs.isTab(around)) {
        return tabs.isSelected(around) ? "selected_tab" : "tab";
      } else if (tappable == null && around.clickable) {
        tappable = around;
      }
    }
    if (hasNoWidgets(node)) {
      if (tappable != null && hasNoWidgets(tappable)) {
        // A paragraph may take a tap too, to unfold.
        boolean isLabel = tappable.texts().size() == 1 && node.text.length() <= MAX_BUTTON_LENGTH;
        return tappable.row != tappable && isLabel ? "button" : "body";
      }
      boolean atTop = node.bounds.bottom <= APP_BAR_BOTTOM * display.density;
      return hasAppBar && atTop && node.list == null ? "title" : "body";
    } else if (node.view instanceof Button) {
      return "button";
    } else if (node.within(Node.BAR) != null) {
      return node.clickable ? "button" : "title";
    }
    // The title bar of the themes from before app bars.
    boolean windowTitle =
        node.view.getId() == android.R.id.title
            && !Roles.around(node, around -> around.view.getId() == android.R.id.content);
    return hasAppBar && windowTitle ? "title" : "body";
  }

  /** Whether its toolkit has no class for a button or an app bar. */
  private static boolean hasNoWidgets(Node node) {
    return node.info != null || React.owns(node.view) && node.within(Node.BAR) == null;
  }

  /** Compose does not tell a font's size, but does tell where each character is. */
  @SuppressWarnings("deprecation")
  private static float lineHeight(Node node) {
    String key = AccessibilityNodeInfo.EXTRA_DATA_TEXT_CHARACTER_LOCATION_KEY;
    Bundle first = new Bundle();
    first.putInt(AccessibilityNodeInfo.EXTRA_DATA_TEXT_CHARACTER_LOCATION_ARG_START_INDEX, 0);
    first.putInt(AccessibilityNodeInfo.EXTRA_DATA_TEXT_CHARACTER_LOCATION_ARG_LENGTH, 1);
    try {
      VirtualReader.providerOf(node.view)
          .addExtraDataToAccessibilityNodeInfo(node.virtualId, node.info, key, first);
    } catch (RuntimeException | LinkageError e) {
      return Float.NaN;
    }
    Parcelable[] boxes = node.info.getExtras().getParcelableArray(key);
    return boxes != null && boxes.length > 0 && boxes[0] instanceof RectF
        ? ((RectF) boxes[0]).height()
        : Float.NaN;
  }

  private int background(Node node) {
    for (; node != null; node = node.parent) {
      Drawable drawable = node.view.getBackground();
      if (drawable instanceof ColorDrawable
          && Color.alpha(((ColorDrawable) drawable).getColor()) == 0xff) {
        return ((ColorDrawable) drawable).getColor();
      }
    }
    return themeBackground;
  }

  /** WCAG's contrast ratio, from 1 to 21, on a logarithmic scale from 0 to 1. */
  private static double contrast(int text, int background) {
    double behind = luminance(background, background) + 0.05;
    double ratio = (luminance(text, background) + 0.05) / behind;
    return Math.round(100 * Math.abs(Math.log(ratio)) / Math.log(21)) / 100.0;
  }

  private static double luminance(int color, int behind) {
    double alpha = Color.alpha(color) / 255.0;
    double[] weights = {0.0722, 0.7152, 0.2126};
    double luminance = 0;
    for (int channel = 0; channel < weights.length; channel++) {
      int shift = 8 * channel;
      double blended = alpha * (color >> shift & 0xff) + (1 - alpha) * (behind >> shift & 0xff);
      luminance += weights[channel] * Math.pow(blended / 255, 2.2);
    }
    return luminance;
  }
}
