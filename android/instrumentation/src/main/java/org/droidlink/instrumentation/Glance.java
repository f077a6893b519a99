package org.droidlink.instrumentation;

import android.app.Activity;
import android.view.View;
import android.webkit.WebView;
import android.widget.ProgressBar;
import java.util.List;
import java.util.Objects;
import org.droidlink.controller.Layer;
import org.droidlink.controller.LinkRunner;
import org.droidlink.controller.Names;
import org.droidlink.controller.Node;

/** The screen at one moment, reduced to what tells whether it is done changing. */
final class Glance {
  private static final int LOADED = 100;

  /** A hash of what the agent would read. Unlike drawing, it ignores a cursor that blinks. */
  int content;

  boolean hasActivity;
  boolean hasFocus;

  /** Whether a link is pausing between two steps, behind its curtain. */
  boolean runsLink;

  /** Whether it looks as if more is to come: no focus, no text, a splash screen or a spinner. */
  boolean looksUnfinished;

  /** Main thread only. */
  Glance(Activities activities) {
    Activity front = activities.front();
    if (front == null) {
      return;
    }
    List<View> windows = Windows.all();
    Layer layer = new Layer(front, windows, new Names(front));
    hasActivity = true;
    hasFocus = windows.stream().anyMatch(View::hasWindowFocus);
    runsLink = windows.stream().anyMatch(window -> window.getTag(LinkRunner.AT_WORK) != null);
    content = Objects.hash(System.identityHashCode(front), hasFocus);
    boolean hasText = false;
    boolean hasControl = false;
    for (Node node : layer.nodes) {
      int progress = node.view instanceof WebView ? ((WebView) node.view).getProgress() : LOADED;
      content = Objects.hash(content, node.text, node.description, node.bounds, progress);
      hasText |= !node.text.isEmpty() || node.view instanceof WebView;
      hasControl |= node.clickable || node.row != null || node.kind == Node.FIELD;
      looksUnfinished |=
          progress < LOADED
              || node.view instanceof ProgressBar && ((ProgressBar) node.view).isIndeterminate();
    }
    looksUnfinished |= !hasFocus || !hasText || !hasControl && activities.alive().size() == 1;
  }
}
