package org.droidlink.simulator.instrumented;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.function.UnaryOperator;
import org.robolectric.util.ReflectionHelpers;

/** Changes what one method of a system service does, for the present process. */
public final class Interception {
  private Interception() {}

  /** Passes the results of {@code method}, of the service that {@code manager} holds, on. */
  public static void after(
      Class<?> manager, Class<?> service, String method, UnaryOperator<Object> change) {
    Object holder =
        ReflectionHelpers.getStaticField(manager, service.getSimpleName() + "Singleton");
    Object usual = ReflectionHelpers.getField(holder, "mInstance");
    InvocationHandler handler =
        (proxy, called, arguments) -> {
          try {
            Object result = called.invoke(usual, arguments);
            return called.getName().equals(method) ? change.apply(result) : result;
          } catch (InvocationTargetException e) {
            throw e.getCause();
          }
        };
    Object proxy =
        Proxy.newProxyInstance(service.getClassLoader(), new Class<?>[] {service}, handler);
    ReflectionHelpers.setField(holder, "mInstance", proxy);
  }
}
