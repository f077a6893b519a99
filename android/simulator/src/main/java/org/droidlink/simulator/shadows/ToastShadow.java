package org.droidlink.simulator.shadows;

import android.widget.Toast;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;

/** Shows no toasts: they belong to the system's screen, not to the app's page. */
@Implements(Toast.class)
public final class ToastShadow {
  @Implementation
  protected void show() {}

  @Implementation
  protected void cancel() {}
}
