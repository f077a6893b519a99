package org.droidlink.simulator.instrumented;

import android.view.accessibility.AccessibilityNodeInfo;
import java.util.List;
import java.util.Map;

/** A window as UiAutomation finds it: texts under the framework's ids, where a click closes it. */
final class ForeignWindow extends AccessibilityNodeInfo {
  private final Map<String, CharSequence> views;
  private final Runnable close;

  ForeignWindow(String owner, Map<String, CharSequence> views, Runnable close) {
    this.views = views;
    this.close = close;
    setPackageName(owner);
  }

  @Override
  public List<AccessibilityNodeInfo> findAccessibilityNodeInfosByViewId(String id) {
    CharSequence text = views.get(id.replace("android:id/", ""));
    if (text == null) {
      return List.of();
    }
    AccessibilityNodeInfo view = new ForeignWindow(getPackageName().toString(), Map.of(), close);
    view.setText(text);
    return List.of(view);
  }

  @Override
  public boolean performAction(int action) {
    if (action == ACTION_CLICK) {
      close.run();
    }
    return action == ACTION_CLICK;
  }
}
