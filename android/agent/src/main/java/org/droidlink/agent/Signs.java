package org.droidlink.agent;

import android.graphics.Rect;
import android.graphics.drawable.Animatable;
import android.view.SurfaceView;
import android.view.TextureView;
import android.view.View;
import android.widget.ImageView;
import android.widget.ProgressBar;
import java.util.function.Predicate;
import org.droidlink.controller.Layer;
import org.droidlink.controller.Node;

/** What a screen tells of itself beyond its text. */
final class Signs {
  private Signs() {}

  /** Whether an indeterminate progress indicator is in sight. */
  static boolean isLoading(Layer layer) {
    return isInSight(layer, Signs::spins);
  }

  /** Whether a video, a camera or OpenGL draws in sight. */
  static boolean hasSurface(Layer layer) {
    return isInSight(layer, it -> it.view instanceof SurfaceView || it.view instanceof TextureView);
  }

  private static boolean isInSight(Layer layer, Predicate<Node> test) {
    Rect window = layer.nodes.get(0).bounds;
    return layer.nodes.stream().anyMatch(it -> test.test(it) && Rect.intersects(window, it.bounds));
  }

  private static boolean spins(Node node) {
    if (node.info != null) {
      return node.type.equals(ProgressBar.class.getName()) && node.info.getRangeInfo() == null;
    } else if (node.view instanceof ProgressBar) {
      return ((ProgressBar) node.view).isIndeterminate();
    }
    Object picture = node.view instanceof ImageView ? ((ImageView) node.view).getDrawable() : null;
    return picture instanceof Animatable
        && ((Animatable) picture).isRunning()
        && node.parent != null
        && refreshes(node.parent.view);
  }

  /** R8 renames a SwipeRefreshLayout's {@code isRefreshing}, but keeps a view's setters. */
  private static boolean refreshes(View layout) {
    try {
      layout.getClass().getMethod("setRefreshing", boolean.class);
      return true;
    } catch (NoSuchMethodException | LinkageError e) {
      return false;
    }
  }
}
