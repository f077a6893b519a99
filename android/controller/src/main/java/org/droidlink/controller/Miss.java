package org.droidlink.controller;

/** A step cannot be done here: its view is absent, or its intent cannot be rebuilt or started. */
public final class Miss extends Exception {
  private static final long serialVersionUID = 1;

  static final String FAILED = "This page could not be opened.";

  /** What the user is told. */
  final String forUser;

  Miss(String why) {
    this(why, FAILED);
  }

  Miss(String why, String forUser) {
    super(why);
    this.forUser = forUser;
  }
}
