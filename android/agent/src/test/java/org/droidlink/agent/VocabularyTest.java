package org.droidlink.agent;

import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertTrue;

import org.junit.Test;

public class VocabularyTest {
  @Test
  public void hasTheUpArrowOfEveryLanguageAndNoOtherList() {
    for (String term : new String[] {"navigate up", "go back icon", "zurück", "رجوع", "返回"}) {
      assertTrue(term, term.matches(Vocabulary.UP_ARROW));
    }
    for (String term : new String[] {"", "cancel", "delete", "up_arrow"}) {
      assertFalse(term, term.matches(Vocabulary.UP_ARROW));
    }
  }
}
