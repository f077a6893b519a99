package org.droidlink.instrumentation;

import android.os.Build;
import android.view.View;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;

/** Lists the process's windows, which takes hidden API before Android 10. */
final class Windows {
  private Windows() {}

  /** Their root views, in the order in which they were added. Main thread only. */
  static List<View> all() {
    try {
      List<View> views = new ArrayList<>();
      for (Object view : (List<?>) roots()) {
        views.add((View) view);
      }
      return views;
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this Android does not list an app's windows", e);
    }
  }

  private static Object roots() throws ReflectiveOperationException {
    if (Build.VERSION.SDK_INT >= Build.VERSION_CODES.Q) {
      Class<?> inspector = Class.forName("android.view.inspector.WindowInspector");
      return inspector.getMethod("getGlobalWindowViews").invoke(null);
    }
    Class<?> global = Class.forName("android.view.WindowManagerGlobal");
    Field views = global.getDeclaredField("mViews");
    views.setAccessible(true);
    return views.get(global.getMethod("getInstance").invoke(null));
  }
}
