package org.droidlink.selftest;

import android.app.Activity;
import android.view.View;
import android.widget.Button;
import android.widget.LinearLayout;
import android.widget.TextView;

/** A heading and a sentence, then buttons. {@code self_test.rs} knows the sentences. */
abstract class Page extends Activity {
  private LinearLayout column;

  final void show(String heading, String sentence) {
    column = new LinearLayout(this);
    column.setOrientation(LinearLayout.VERTICAL);
    column.setFitsSystemWindows(true);
    add(new TextView(this), heading).setTextSize(28);
    add(new TextView(this), sentence);
    setTitle(heading);
    setContentView(column);
  }

  // A lambda would need desugaring, for which D8 would read all of Android.
  final void offer(String label, View.OnClickListener listener) {
    add(new Button(this), label).setOnClickListener(listener);
  }

  private TextView add(TextView view, String text) {
    view.setText(text);
    column.addView(view);
    return view;
  }
}
