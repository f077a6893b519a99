package org.droidlink.runtime;

import java.util.Arrays;
import java.util.List;
import org.robolectric.util.ReflectionHelpers;

/** Lists as in Java 8, which Android keeps them like. */
public final class Lists {
  private static final Class<?> OVER_AN_ARRAY = Arrays.asList().getClass();

  private Lists() {}

  /** For {@link List#toArray()}. Apps cast what a list over an array gives to that array's type. */
  public static Object[] toArray(List<?> list) {
    return list.getClass() == OVER_AN_ARRAY
        ? ReflectionHelpers.<Object[]>getField(list, "a").clone()
        : list.toArray();
  }
}
