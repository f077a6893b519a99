package org.droidlink.nightsky;

import android.os.Bundle;
import android.widget.TextView;

/** Shows one article. */
public final class ArticleActivity extends PageActivity {

  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    Entry article = new Guide(this).find(getIntent().getStringExtra(EXTRA_ID));
    showHeader(article);
    addParagraph(article.body);
    add(R.layout.tip).<TextView>findViewById(R.id.tip).setText(article.tip);
  }
}
