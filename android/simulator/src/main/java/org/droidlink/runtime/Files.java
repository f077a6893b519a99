package org.droidlink.runtime;

import java.io.FileDescriptor;
import java.lang.reflect.Field;

/** Makes a {@link FileDescriptor} serve as Android's does. */
public final class Files {
  private Files() {}

  /** For {@link FileDescriptor#sync}. The simulated storage need not survive a power cut. */
  public static void sync(FileDescriptor file) {}

  /**
   * For {@link Class#getDeclaredField}, by which apps get a descriptor's number for native code.
   */
  public static Field getDeclaredField(Class<?> owner, String name) throws NoSuchFieldException {
    boolean isNumber = owner == FileDescriptor.class && name.equals("descriptor");
    return owner.getDeclaredField(isNumber ? "fd" : name);
  }
}
