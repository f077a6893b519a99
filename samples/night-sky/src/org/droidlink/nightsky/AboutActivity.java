package org.droidlink.nightsky;

import android.content.Context;
import android.os.Bundle;

/** Says what the guide is. */
public final class AboutActivity extends PageActivity {
  static Entry entry(Context context) {
    return new Entry(
        "about",
        context.getString(R.string.about_title),
        context.getString(R.string.about_summary),
        R.drawable.icon);
  }

  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    showHeader(entry(this));
    addParagraph(getString(R.string.about_body));
  }
}
