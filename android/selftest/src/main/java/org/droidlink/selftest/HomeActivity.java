package org.droidlink.selftest;

import android.content.Intent;
import android.os.Bundle;
import android.view.View;
import android.widget.TextView;

/** Leads to two pages that an intent names, and to two that only a tap can reach. */
public final class HomeActivity extends Page implements View.OnClickListener {
  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    show("Self-test", "DroidLink is trying this device. Please leave it alone.");
    for (String name : new String[] {"Mars", "Venus", "Nile", "Volga"}) {
      offer(name, this);
    }
  }

  @Override
  public void onClick(View button) {
    String name = ((TextView) button).getText().toString();
    if (name.equals("Mars") || name.equals("Venus")) {
      startActivity(new Intent(this, PlanetActivity.class).putExtra("name", name));
    } else {
      RiverActivity.chosen = name;
      startActivity(new Intent(this, RiverActivity.class));
    }
  }
}
