package org.droidlink.simulator.kernel;

/** Unwinds a thread whose process has ended. */
public final class ProcessDeath extends Error {
  private static final long serialVersionUID = 1;

  /** It has no stack, since nobody reads one. */
  public ProcessDeath() {
    super("the app's process has ended", null, false, false);
  }
}
