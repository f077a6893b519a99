package org.droidlink.selftest;

import android.os.Bundle;

/** Shows what a tap has left in memory, so its links must repeat that tap. */
public final class RiverActivity extends Page {
  static String chosen;

  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    if (chosen == null) {
      finish();
    } else {
      show(chosen, chosen + " is a river.");
    }
  }
}
