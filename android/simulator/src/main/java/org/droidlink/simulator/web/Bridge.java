package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.json;

import android.os.Build;
import android.util.Log;
import android.webkit.ConsoleMessage;
import android.webkit.JavascriptInterface;
import android.webkit.JsDialogHelper;
import android.webkit.JsPromptResult;
import android.webkit.WebChromeClient;
import java.lang.reflect.Array;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.droidlink.simulator.kernel.Clock;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/** What a page's scripts ask of the app: JavaScript interfaces, dialogs and the console. */
final class Bridge {
  /** The message of the prompts by which {@code document.js} calls us. */
  private static final String OURS = "droidlink:bridge";

  /** By their names in the page. A change takes effect with the next document. */
  final Map<String, Object> interfaces = new ConcurrentHashMap<>();

  final Map<String, WebKit.Listener> listeners = new ConcurrentHashMap<>();
  volatile boolean isOnline = true;

  private final ChromiumView owner;
  private final Tab tab;
  private Map<String, Object> offered = Map.of();

  Bridge(ChromiumView owner, Tab tab) {
    this.owner = owner;
    this.tab = tab;
    tab.on("Page.javascriptDialogOpening", this::onDialog);
    tab.on("Runtime.consoleAPICalled", this::onConsole);
    tab.on("Runtime.exceptionThrown", this::onException);
  }

  private void onDialog(JSONObject dialog) {
    Runnable paid = tab.owe();
    Consumer<String> answer =
        text -> {
          JSONObject reply = json("accept", text != null, "promptText", text);
          tab.send("Page.handleJavaScriptDialog", reply, unused -> owner.clock.advance());
          paid.run();
        };
    if (!dialog.optString("message").equals(OURS)) {
      owner.onMain(() -> show(dialog, answer));
      return;
    }
    JSONObject request;
    try {
      request = new JSONObject(dialog.optString("defaultPrompt"));
    } catch (JSONException malformed) {
      request = json();
    }
    serve(request, dialog.optString("url"), reply -> answer.accept(reply.toString()));
  }

  private void serve(JSONObject request, String url, Consumer<JSONObject> answer) {
    if (request.has("start")) {
      answer.accept(start(url));
    } else if (request.has("listener")) {
      WebKit.Listener listener = listeners.get(request.optString("listener"));
      if (listener != null && listener.admits(url)) {
        owner.onMain(() -> listener.receive(url, request.optString("message")));
      }
      answer.accept(json());
    } else {
      Object target = offered.get(request.optString("object"));
      tab.threads.bridge.execute(() -> answer.accept(invoke(target, request)));
    }
  }

  private JSONObject start(String url) {
    offered = Map.copyOf(interfaces);
    Map<String, List<String>> names = new HashMap<>();
    offered.forEach((name, it) -> names.put(name, methods(it).map(Method::getName).toList()));
    List<String> ports = new ArrayList<>(listeners.keySet());
    ports.removeIf(name -> !listeners.get(name).admits(url));
    long now = Clock.currentTimeMillis();
    return json("now", now, "online", isOnline, "interfaces", names, "listeners", ports);
  }

  private Stream<Method> methods(Object target) {
    int targetSdk = owner.view.getContext().getApplicationInfo().targetSdkVersion;
    boolean needsMark = targetSdk >= Build.VERSION_CODES.JELLY_BEAN_MR1;
    return Arrays.stream(target.getClass().getMethods())
        .filter(method -> method.getDeclaringClass() != Object.class)
        .filter(method -> !needsMark || method.isAnnotationPresent(JavascriptInterface.class));
  }

  /** Android chooses among methods by name and the number of arguments alone. */
  private JSONObject invoke(Object target, JSONObject call) {
    JSONArray given = call.optJSONArray("args");
    Method method =
        (target == null || given == null ? Stream.<Method>empty() : methods(target))
            .filter(it -> it.getName().equals(call.optString("method")))
            .filter(it -> it.getParameterCount() == given.length())
            .findFirst()
            .orElse(null);
    if (method == null) {
      return json("error", "Method not found");
    }
    Object[] arguments = new Object[given.length()];
    Arrays.setAll(arguments, i -> convert(given.opt(i), method.getParameterTypes()[i]));
    try {
      method.setAccessible(true);
      Object value = method.invoke(target, arguments);
      boolean isPlain =
          value instanceof String || value instanceof Number || value instanceof Boolean;
      return json("value", isPlain ? value : null);
    } catch (InvocationTargetException | IllegalAccessException thrown) {
      Log.w("chromium", "A JavaScript interface threw", thrown.getCause());
      return json("error", "Java exception was raised during method invocation");
    }
  }

  private static Object convert(Object value, Class<?> type) {
    Number number = value instanceof Number given ? given : 0;
    if (type.isArray() && value instanceof JSONArray items) {
      Object array = Array.newInstance(type.getComponentType(), items.length());
      for (int i = 0; i < items.length(); i++) {
        Array.set(array, i, convert(items.opt(i), type.getComponentType()));
      }
      return array;
    }
    return switch (type.getName()) {
      case "java.lang.String" ->
          value == null || value == JSONObject.NULL
              ? null
              : value instanceof JSONObject || value instanceof JSONArray
                  ? "undefined"
                  : value.toString();
      case "boolean" -> Boolean.TRUE.equals(value);
      case "char" -> (char) number.intValue();
      case "byte" -> number.byteValue();
      case "short" -> number.shortValue();
      case "int" -> number.intValue();
      case "long" -> number.longValue();
      case "float" -> number.floatValue();
      case "double" -> number.doubleValue();
      default -> null;
    };
  }

  /** Without a WebChromeClient a page's dialogs are cancelled unseen. */
  private void show(JSONObject dialog, Consumer<String> answer) {
    WebChromeClient chrome = owner.getWebChromeClient();
    if (chrome == null) {
      answer.accept(null);
      return;
    }
    JsPromptResult result =
        new JsPromptResult(
            done -> {
              String text = ((JsPromptResult) done).getStringResult();
              answer.accept(!done.getResult() ? null : text == null ? "" : text);
            });
    int type =
        switch (dialog.optString("type")) {
          case "alert" -> JsDialogHelper.ALERT;
          case "confirm" -> JsDialogHelper.CONFIRM;
          case "prompt" -> JsDialogHelper.PROMPT;
          default -> JsDialogHelper.UNLOAD;
        };
    String preset = dialog.optString("defaultPrompt");
    JsDialogHelper helper =
        new JsDialogHelper(
            result, type, preset, dialog.optString("message"), dialog.optString("url"));
    if (!helper.invokeCallback(chrome, owner.view)) {
      helper.showDialog(owner.view.getContext());
    }
  }

  private void onConsole(JSONObject call) {
    JSONArray values = call.optJSONArray("args");
    List<String> words = new ArrayList<>();
    for (int i = 0; values != null && i < values.length(); i++) {
      JSONObject value = values.optJSONObject(i);
      words.add(value.optString("value", value.optString("description")));
    }
    log(String.join(" ", words), call.optString("type").equals("error"));
  }

  private void onException(JSONObject event) {
    log(
        "Uncaught " + DevTools.at(event, "exceptionDetails", "exception").optString("description"),
        true);
  }

  private void log(String text, boolean isError) {
    ConsoleMessage.MessageLevel level =
        isError ? ConsoleMessage.MessageLevel.ERROR : ConsoleMessage.MessageLevel.LOG;
    owner.onMain(
        () -> {
          WebChromeClient chrome = owner.getWebChromeClient();
          if (chrome == null || !chrome.onConsoleMessage(new ConsoleMessage(text, "", 0, level))) {
            Log.i("chromium", text);
          }
        });
  }
}
