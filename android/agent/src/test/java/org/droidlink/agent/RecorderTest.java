package org.droidlink.agent;

import static org.droidlink.agent.Examples.comparable;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.droidlink.controller.Miss;
import org.droidlink.controller.Values;
import org.json.JSONObject;
import org.junit.Test;

/** Values that need no Android. The {@code extras} fixture has the others. */
public class RecorderTest {
  private final Values values = new Values(getClass().getClassLoader());

  @Test
  public void recordsEachRebuiltExampleAsItWas() throws Exception {
    for (JSONObject example : Examples.read("values.json")) {
      assertEquals(comparable(example), comparable(new Recorder().value(values.build(example))));
    }
  }

  @Test
  public void rebuildsAnUnmodifiableListAsAPlainOne() throws Exception {
    List<String> list = Collections.singletonList("one");
    assertEquals(list, values.build(new Recorder().value(list)));
  }

  @Test
  public void whatCannotBeRebuiltExactlyIsOpaque() throws Exception {
    List<Object> cycle = new ArrayList<>();
    cycle.add(cycle);
    Object deep = "core";
    for (int i = 0; i < 100; i++) {
      deep = Collections.singletonList(deep);
    }
    for (Object value : new Object[] {cycle, deep, "half \ud83c", new int[50_000], new Thread()}) {
      JSONObject recorded = new Recorder().value(value);
      assertTrue(recorded.toString().contains("\"opaque\""));
      assertThrows(Miss.class, () -> values.build(recorded));
    }
  }
}
