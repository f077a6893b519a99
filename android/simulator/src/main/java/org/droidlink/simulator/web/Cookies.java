package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.json;

import android.net.Uri;
import android.webkit.RoboCookieManager;
import android.webkit.ValueCallback;
import java.net.HttpCookie;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import org.droidlink.simulator.kernel.Clock;
import org.json.JSONArray;
import org.json.JSONObject;

/** The browser's cookies. An app that has made no WebView yet starts none for them. */
@SuppressWarnings("deprecation") // Apps still call the older methods.
final class Cookies extends RoboCookieManager {
  /** Those that were set before there was a browser. */
  private final List<JSONObject> early = new ArrayList<>();

  /** Hands over to the browser, if it has started, and says whether it has. */
  synchronized boolean connect() {
    if (Chromium.tools() == null) {
      return false;
    }
    early.forEach(cookie -> call("Storage.setCookies", List.of(cookie)));
    early.clear();
    return true;
  }

  @Override
  public synchronized void setCookie(String url, String header) {
    List<HttpCookie> parsed;
    try {
      parsed = HttpCookie.parse(header);
    } catch (RuntimeException malformed) {
      parsed = List.of();
    }
    for (HttpCookie it : parsed) {
      Long expires = it.getMaxAge() < 0 ? null : Clock.currentTimeMillis() / 1000 + it.getMaxAge();
      early.add(
          json(
              "url", absolute(url).toString(),
              "name", it.getName(),
              "value", it.getValue(),
              "domain", it.getDomain(),
              "path", it.getPath(),
              "secure", it.getSecure(),
              "httpOnly", it.isHttpOnly(),
              "expires", it.getMaxAge() == 0 ? Long.valueOf(1) : expires));
    }
    if (!connect()) {
      super.setCookie(url, header);
    }
  }

  @Override
  public String getCookie(String url) {
    if (!connect()) {
      return super.getCookie(url);
    }
    Uri page = absolute(url);
    String host = "." + page.getHost();
    JSONArray all = call("Storage.getCookies", null).optJSONArray("cookies");
    StringJoiner header = new StringJoiner("; ");
    for (int i = 0; all != null && i < all.length(); i++) {
      JSONObject cookie = all.optJSONObject(i);
      String domain = cookie.optString("domain");
      if ((domain.startsWith(".") ? host.endsWith(domain) : host.equals("." + domain))
          && (page.getPath() + "/").startsWith(cookie.optString("path"))
          && (!cookie.optBoolean("secure") || "https".equals(page.getScheme()))) {
        header.add(cookie.optString("name") + "=" + cookie.optString("value"));
      }
    }
    return header.length() == 0 ? null : header.toString();
  }

  @Override
  public boolean hasCookies() {
    JSONArray all = connect() ? call("Storage.getCookies", null).optJSONArray("cookies") : null;
    return all == null ? super.hasCookies() : all.length() > 0;
  }

  @Override
  public void removeAllCookie() {
    clear();
    super.removeAllCookie();
  }

  @Override
  public void removeAllCookies(ValueCallback<Boolean> callback) {
    clear();
    super.removeAllCookies(callback);
  }

  private synchronized void clear() {
    early.clear();
    if (connect()) {
      call("Storage.clearCookies", null);
    }
  }

  private static JSONObject call(String method, List<JSONObject> cookies) {
    JSONObject parameters = json("browserContextId", Chromium.profile(), "cookies", cookies);
    return Chromium.tools().call(null, method, parameters);
  }

  /** Apps also name a bare host. */
  private static Uri absolute(String url) {
    String text = String.valueOf(url);
    return Uri.parse(text.contains("://") ? text : "http://" + text.replaceFirst("^\\.", ""));
  }
}
