package org.droidlink.selftest;

import android.os.Bundle;

/** Shows what its intent names, so its links are intents. */
public final class PlanetActivity extends Page {
  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    String name = getIntent().getStringExtra("name");
    if (name == null) {
      finish();
    } else {
      show(name, name + " is a planet.");
    }
  }
}
