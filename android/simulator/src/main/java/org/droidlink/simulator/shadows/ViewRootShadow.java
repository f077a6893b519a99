package org.droidlink.simulator.shadows;

import android.graphics.Rect;
import android.view.ThreadedRenderer;
import android.view.View;
import android.view.ViewRootImpl;
import android.view.ViewTreeObserver;
import android.view.animation.AnimationUtils;
import android.window.SurfaceSyncGroup;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.annotation.RealObject;
import org.robolectric.util.reflector.Accessor;
import org.robolectric.util.reflector.ForType;
import org.robolectric.util.reflector.Reflector;

/**
 * Makes a frame record its display lists without turning them into pixels. Recording cannot be left
 * out: it is there that Compose lays out, lists scroll and view animations advance.
 */
@Implements(ViewRootImpl.class)
public final class ViewRootShadow {
  @RealObject private ViewRootImpl root;

  @Implementation
  protected boolean performDraw(SurfaceSyncGroup group) {
    View view = root.getView();
    if (view == null) {
      return false;
    }
    Root internals = Reflector.reflector(Root.class, root);
    AttachInfo window = Reflector.reflector(AttachInfo.class, internals.getAttachInfo());
    Observer observer = Reflector.reflector(Observer.class, view.getViewTreeObserver());
    internals.setFullRedrawNeeded(false);
    if (window.getViewScrollChanged()) {
      window.setViewScrollChanged(false);
      observer.dispatchOnScrollChanged();
    }
    view.getViewTreeObserver().dispatchOnDraw();
    window.setDrawingTime(AnimationUtils.currentAnimationTimeMillis());
    internals.getDirty().setEmpty();
    record(view);
    return false;
  }

  @Implementation
  protected void playSoundEffect(int effect) {}

  /** Brings the display lists of a window up to date. */
  public static void record(View window) {
    ThreadedRenderer renderer = window.getThreadedRenderer();
    if (renderer != null) {
      Reflector.reflector(Renderer.class, renderer).updateViewTreeDisplayList(window);
    }
  }

  @ForType(ViewRootImpl.class)
  interface Root {
    @Accessor("mAttachInfo")
    Object getAttachInfo();

    @Accessor("mDirty")
    Rect getDirty();

    @Accessor("mFullRedrawNeeded")
    void setFullRedrawNeeded(boolean needed);
  }

  @ForType(className = "android.view.View$AttachInfo")
  interface AttachInfo {
    @Accessor("mViewScrollChanged")
    boolean getViewScrollChanged();

    @Accessor("mViewScrollChanged")
    void setViewScrollChanged(boolean changed);

    @Accessor("mDrawingTime")
    void setDrawingTime(long millis);
  }

  @ForType(ViewTreeObserver.class)
  interface Observer {
    void dispatchOnScrollChanged();
  }

  @ForType(ThreadedRenderer.class)
  interface Renderer {
    void updateViewTreeDisplayList(View view);
  }
}
