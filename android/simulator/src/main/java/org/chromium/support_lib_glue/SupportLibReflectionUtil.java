package org.chromium.support_lib_glue;

import java.lang.reflect.InvocationHandler;
import org.droidlink.simulator.web.WebKit;

/** AndroidX WebKit looks for a class of this name in the WebView's class loader. */
public final class SupportLibReflectionUtil {
  private SupportLibReflectionUtil() {}

  /** The way to all that the library offers. */
  public static InvocationHandler createWebViewProviderFactory() {
    return WebKit.factory();
  }
}
