package org.droidlink.controller;

/** A step cannot be done here: its view is absent, or its intent cannot be rebuilt or started. */
public final class Miss extends Exception {
  private static final long serialVersionUID = 1;

  Miss(String why) {
    super(why);
  }
}
