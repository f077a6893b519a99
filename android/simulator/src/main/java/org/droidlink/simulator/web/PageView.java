package org.droidlink.simulator.web;

import android.graphics.Canvas;
import android.graphics.Color;
import android.graphics.Paint;
import android.graphics.Typeface;
import android.text.Layout;
import android.text.SpannableStringBuilder;
import android.text.Spanned;
import android.text.StaticLayout;
import android.text.TextPaint;
import android.text.style.RelativeSizeSpan;
import android.text.style.StyleSpan;
import android.view.View;
import android.webkit.WebView;

/** Draws a document's text, as a reader mode would. */
public final class PageView extends PlainView {
  private static final float TEXT_SIZE = 16;
  private static final float MARGIN = 12;

  /** More than fits on any screen. Laying out a whole book would only cost time. */
  private static final int MAX_CHARACTERS = 4_000;

  private final WebView view;
  private Document document = Document.empty(null);
  private Layout layout;

  PageView(WebView view, WebView.PrivateAccess access) {
    super(access);
    this.view = view;
  }

  void show(Document next) {
    document = next;
    layout = null;
    view.setWillNotDraw(false);
    view.requestLayout();
    view.invalidate();
  }

  /** Fills the width, and is as tall as its text unless told otherwise. */
  public void onMeasure(int widthSpec, int heightSpec) {
    int width = View.MeasureSpec.getSize(widthSpec);
    int height = layout(width).getHeight() + 2 * margin();
    access.setMeasuredDimension(width, View.resolveSize(height, heightSpec));
  }

  /** Draws the page. */
  public void onDraw(Canvas canvas) {
    if (document.blocks().isEmpty()) {
      return;
    }
    canvas.save();
    canvas.clipRect(0, 0, view.getWidth(), view.getHeight());
    canvas.drawColor(Color.WHITE);
    canvas.translate(margin(), margin());
    layout(view.getWidth()).draw(canvas);
    canvas.restore();
  }

  private Layout layout(int viewWidth) {
    int width = Math.max(1, viewWidth - 2 * margin());
    if (layout == null || layout.getWidth() != width) {
      TextPaint paint = new TextPaint(Paint.ANTI_ALIAS_FLAG);
      paint.setTextSize(TEXT_SIZE * density());
      CharSequence text = styledText();
      layout = StaticLayout.Builder.obtain(text, 0, text.length(), paint, width).build();
    }
    return layout;
  }

  private CharSequence styledText() {
    SpannableStringBuilder text = new SpannableStringBuilder();
    for (Document.Block block : document.blocks()) {
      int start = text.length();
      if (start >= MAX_CHARACTERS) {
        break;
      }
      text.append(block.text(), 0, Math.min(block.text().length(), MAX_CHARACTERS)).append('\n');
      if (block.headingLevel() > 0) {
        float size = Math.max(1, 1.8f - 0.2f * block.headingLevel());
        text.setSpan(
            new RelativeSizeSpan(size), start, text.length(), Spanned.SPAN_EXCLUSIVE_EXCLUSIVE);
        text.setSpan(
            new StyleSpan(Typeface.BOLD), start, text.length(), Spanned.SPAN_EXCLUSIVE_EXCLUSIVE);
      }
      text.append("\n", new RelativeSizeSpan(0.5f), Spanned.SPAN_EXCLUSIVE_EXCLUSIVE);
    }
    return text;
  }

  private int margin() {
    return Math.round(MARGIN * density());
  }

  private float density() {
    return view.getResources().getDisplayMetrics().density;
  }
}
