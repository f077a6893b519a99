package org.droidlink.nightsky;

import android.os.Bundle;

/** Lists the categories. */
public final class HomeActivity extends PageActivity {

  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    showHeader(
        new Entry(
            "home", getString(R.string.app_name), getString(R.string.tagline), R.drawable.moon));
    for (Entry category : new Guide(this).categories) {
      addCard(category, CategoryActivity.class);
    }
    addCard(AboutActivity.entry(this), AboutActivity.class);
  }
}
