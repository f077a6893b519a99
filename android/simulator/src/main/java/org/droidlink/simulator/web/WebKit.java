package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.json;

import android.net.Uri;
import android.webkit.WebView;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.json.JSONObject;

/**
 * What AndroidX WebKit reaches a WebView's newer features through. It and the engine exchange
 * invocation handlers, whose methods each side knows by name.
 */
public final class WebKit {
  private static final String[] FEATURES = {"WEB_MESSAGE_LISTENER", "DOCUMENT_START_SCRIPT:1"};

  /** The methods that we call on the library's handlers. It looks for its own by these names. */
  private static final String BOUNDARY = "org.chromium.support_lib_boundary.";

  private WebKit() {}

  /** The factory, which the library gets through {@code SupportLibReflectionUtil}. */
  public static InvocationHandler factory() {
    return handler(
        Map.of(
            "getSupportedFeatures", unused -> Chromium.start() ? FEATURES.clone() : new String[0],
            "createWebView", args -> provider(Engine.of((WebView) args[0]))));
  }

  private static InvocationHandler provider(Engine engine) {
    if (!(engine instanceof ChromiumView owner)) {
      return handler(Map.of());
    }
    return handler(
        Map.of(
            "addWebMessageListener",
            args -> {
              String name = (String) args[0];
              Pattern origins = origins((String[]) args[1]);
              owner.bridge.listeners.put(
                  name, new Listener(owner, name, origins, (InvocationHandler) args[2]));
              return null;
            },
            "removeWebMessageListener",
            args -> {
              owner.bridge.listeners.remove((String) args[0]);
              return null;
            },
            "addDocumentStartJavaScript",
            args -> addScript(owner, (String) args[0], origins((String[]) args[1]))));
  }

  private static InvocationHandler addScript(ChromiumView owner, String script, Pattern origins) {
    String test = "new RegExp(" + JSONObject.quote(origins.pattern()) + ").test(location.href)";
    AtomicReference<String> id = new AtomicReference<>();
    owner.addDocumentScript("if (" + test + ") {\n" + script + "\n}", id::set);
    return handler(
        Map.of(
            "remove",
            unused -> {
              String method = "Page.removeScriptToEvaluateOnNewDocument";
              owner.tab.post(() -> owner.tab.send(method, json("identifier", id.get())));
              return null;
            }));
  }

  /** Matches the start of the URLs that one of the rules allows, in Java and in JavaScript. */
  private static Pattern origins(String[] rules) {
    Function<String, String> pattern =
        rule -> {
          String escaped = rule.replaceAll("[^\\w*]", "\\\\$0").replace("*", "[^/]*");
          return rule.equals("*") ? "" : escaped + (rule.endsWith("://") ? "" : "(/|$)");
        };
    String any = Arrays.stream(rules).map(pattern).collect(Collectors.joining("|"));
    return Pattern.compile(rules.length == 0 ? "(?!)" : "^(" + any + ")");
  }

  private static InvocationHandler handler(Map<String, Function<Object[], Object>> methods) {
    return (proxy, method, args) -> {
      Function<Object[], Object> own = methods.get(method.getName());
      if (own == null) {
        throw new UnsupportedOperationException("this WebView has no " + method.getName());
      }
      return own.apply(args);
    };
  }

  /** An object in the page whose messages go to the app. */
  static final class Listener {
    private final ChromiumView owner;
    private final Pattern origins;
    private final InvocationHandler app;
    private final InvocationHandler replies;
    private Object peer;

    Listener(ChromiumView owner, String name, Pattern origins, InvocationHandler app) {
      this.owner = owner;
      this.origins = origins;
      this.app = app;
      replies =
          handler(
              Map.of(
                  "getOrCreatePeer",
                  args -> peer = peer != null ? peer : create(args[0]),
                  "postMessage",
                  args -> {
                    String text = JSONObject.quote((String) args[0]);
                    owner.tellPage("reply(" + JSONObject.quote(name) + "," + text + ")");
                    return null;
                  }));
    }

    boolean admits(String url) {
      return origins.matcher(url).find();
    }

    /** Main thread only. */
    void receive(String url, String text) {
      InvocationHandler message =
          handler(
              Map.of(
                  "getData", unused -> text,
                  "getPorts", unused -> new InvocationHandler[0],
                  "getSupportedFeatures", unused -> new String[0]));
      Uri origin = Uri.parse(url).buildUpon().path(null).query(null).fragment(null).build();
      try {
        ClassLoader loader = app.getClass().getClassLoader();
        Class<?> type = loader.loadClass(BOUNDARY + "WebMessageListenerBoundaryInterface");
        Method receive =
            Arrays.stream(type.getMethods())
                .filter(it -> it.getName().equals("onPostMessage"))
                .findFirst()
                .orElseThrow();
        Object listener = Proxy.newProxyInstance(loader, new Class<?>[] {type}, app);
        receive.invoke(listener, owner.view, message, origin, true, replies);
      } catch (ReflectiveOperationException e) {
        throw new IllegalStateException(e.getCause() == null ? e : e.getCause());
      }
    }

    private static Object create(Object callable) {
      try {
        return ((java.util.concurrent.Callable<?>) callable).call();
      } catch (Exception e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
