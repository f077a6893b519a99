package org.droidlink.nightsky;

import android.app.Activity;
import android.content.Intent;
import android.view.View;
import android.view.ViewGroup;
import android.widget.ImageView;
import android.widget.TextView;

/** The layout that all screens share: a picture, a title and a summary above their content. */
abstract class PageActivity extends Activity {
  static final String EXTRA_ID = "id";

  void showHeader(Entry entry) {
    setContentView(R.layout.page);
    this.<ImageView>findViewById(R.id.page_art).setImageResource(entry.art);
    this.<TextView>findViewById(R.id.page_title).setText(entry.title);
    this.<TextView>findViewById(R.id.page_summary).setText(entry.summary);
  }

  void addCard(Entry entry, Class<? extends Activity> target) {
    View card = add(R.layout.card);
    card.<ImageView>findViewById(R.id.card_art).setImageResource(entry.art);
    card.<TextView>findViewById(R.id.card_title).setText(entry.title);
    card.<TextView>findViewById(R.id.card_summary).setText(entry.summary);
    card.setOnClickListener(
        view -> startActivity(new Intent(this, target).putExtra(EXTRA_ID, entry.id)));
  }

  void addParagraph(String text) {
    ((TextView) add(R.layout.paragraph)).setText(text);
  }

  View add(int layout) {
    ViewGroup content = findViewById(R.id.content);
    View view = getLayoutInflater().inflate(layout, content, false);
    content.addView(view);
    return view;
  }
}
