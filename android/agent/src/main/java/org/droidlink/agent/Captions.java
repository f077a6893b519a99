package org.droidlink.agent;

import android.graphics.Rect;
import java.util.List;
import org.droidlink.controller.Node;

/** Names a field that has no hint as a person would: by the text just above or beside it. */
final class Captions {
  private static final int MAX_LENGTH = 40;

  private Captions() {}

  /** {@code ordered} are the layer's nodes in reading order. Empty if there is no caption. */
  static String of(Node field, List<Node> ordered) {
    for (int i = ordered.indexOf(field) - 1; i >= 0; i--) {
      Node before = ordered.get(i);
      if (before.kind == Node.FIELD) {
        break;
      } else if (!before.text.isEmpty()) {
        boolean fits = !before.clickable && before.text.length() <= MAX_LENGTH;
        return fits && adjoins(before.bounds, field.bounds) ? before.text : "";
      }
    }
    return "";
  }

  private static boolean adjoins(Rect caption, Rect field) {
    boolean beside = caption.centerY() > field.top && caption.centerY() < field.bottom;
    boolean above = caption.left < field.right && caption.right > field.left;
    return beside || above && Math.abs(field.top - caption.bottom) <= caption.height();
  }
}
