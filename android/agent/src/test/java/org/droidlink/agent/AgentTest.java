package org.droidlink.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.droidlink.agent.Examples.comparable;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import org.json.JSONObject;
import org.junit.Test;

/** The protocol loop. What needs Android is tested in the simulator crate. */
public class AgentTest {
  @Test
  public void answersAsInTheExamples() throws Exception {
    for (JSONObject exchange : Examples.read("exchanges.json")) {
      JSONObject reply = ask(exchange.get("request").toString()).get(0);
      assertEquals(comparable(exchange.get("reply")), comparable(reply));
    }
  }

  @Test
  public void goesOnAfterABadRequest() throws Exception {
    String[][] requestsAndCauses = {
      {"not json", "JSONException"},
      {"{\"request\":\"dance\"}", "unknown request dance"},
      {"{\"request\":\"start\",\"start\":\"tepid\"}", "TEPID"},
      {"{\"request\":\"perform\"}", "action"},
      {"{\"request\":\"screenshot\"}", "no display"},
    };
    for (String[] bad : requestsAndCauses) {
      List<JSONObject> replies = ask(bad[0], "{\"request\":\"hello\"}");
      assertEquals("error", replies.get(0).getString("reply"));
      assertTrue(replies.get(0).toString(), replies.get(0).getString("message").contains(bad[1]));
      assertEquals("hello", replies.get(1).getString("reply"));
    }
  }

  @Test
  public void refusesFramesThatAreHugeOrCutShort() {
    for (byte[] bytes : new byte[][] {{-1, -1, -1, -1}, {0, 0}, {0, 0, 0, 9, '{'}}) {
      assertThrows(IOException.class, () -> Frames.read(new ByteArrayInputStream(bytes)));
    }
  }

  private static List<JSONObject> ask(String... requests) throws Exception {
    ByteArrayOutputStream sent = new ByteArrayOutputStream();
    for (String request : requests) {
      Frames.write(sent, request.getBytes(UTF_8));
    }
    ByteArrayOutputStream received = new ByteArrayOutputStream();
    new Agent(new ScriptedHost()).serve(new ByteArrayInputStream(sent.toByteArray()), received);
    InputStream frames = new ByteArrayInputStream(received.toByteArray());
    List<JSONObject> replies = new ArrayList<>();
    for (byte[] frame = Frames.read(frames); frame != null; frame = Frames.read(frames)) {
      replies.add(new JSONObject(new String(frame, UTF_8)));
    }
    return replies;
  }
}
