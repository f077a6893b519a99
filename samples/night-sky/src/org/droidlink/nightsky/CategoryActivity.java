package org.droidlink.nightsky;

import android.os.Bundle;

/** Lists the articles of one category. */
public final class CategoryActivity extends PageActivity {

  @Override
  protected void onCreate(Bundle state) {
    super.onCreate(state);
    Entry category = new Guide(this).find(getIntent().getStringExtra(EXTRA_ID));
    showHeader(category);
    for (Entry article : category.children) {
      addCard(article, ArticleActivity.class);
    }
  }
}
