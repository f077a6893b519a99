package org.droidlink.simulator.platform;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.droidlink.simulator.kernel.Clock;
import org.robolectric.internal.bytecode.Interceptor;
import org.robolectric.internal.bytecode.MethodRef;
import org.robolectric.internal.bytecode.MethodSignature;
import org.robolectric.util.Function;

/** Gives the framework the virtual clock where it reads {@link System}'s. */
public final class ClockInterceptor extends Interceptor {
  /** Robolectric also creates it by reflection. */
  public ClockInterceptor() {
    super(
        new MethodRef(System.class, "nanoTime"), new MethodRef(System.class, "currentTimeMillis"));
  }

  @Override
  public Function<Object, Object> handle(MethodSignature method) {
    boolean nanos = method.methodName.equals("nanoTime");
    return (owner, instance, arguments) -> nanos ? Clock.nanoTime() : Clock.currentTimeMillis();
  }

  @Override
  public MethodHandle getMethodHandle(String name, MethodType type)
      throws NoSuchMethodException, IllegalAccessException {
    return MethodHandles.lookup().findStatic(Clock.class, name, MethodType.methodType(long.class));
  }
}
