package org.droidlink.runtime;

import java.io.FileDescriptor;

/** Does not wait for the disk: the simulated storage need not survive a power cut. */
public final class Files {
  private Files() {}

  /** For {@link FileDescriptor#sync}. */
  public static void sync(FileDescriptor file) {}
}
