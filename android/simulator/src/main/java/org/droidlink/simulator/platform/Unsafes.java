package org.droidlink.simulator.platform;

import org.robolectric.util.ReflectionHelpers;
import org.robolectric.util.ReflectionHelpers.ClassParameter;

/** Reaches {@code sun.misc.Unsafe} by reflection, since javac warns of any mention of it. */
public final class Unsafes {
  private static final Object UNSAFE =
      ReflectionHelpers.getStaticField(
          ReflectionHelpers.loadClass(Unsafes.class.getClassLoader(), "sun.misc.Unsafe"),
          "theUnsafe");

  private Unsafes() {}

  /** An instance on which no constructor has run. */
  public static Object allocate(Class<?> type) {
    return ReflectionHelpers.callInstanceMethod(
        UNSAFE, "allocateInstance", ClassParameter.from(Class.class, type));
  }
}
