package org.droidlink.simulator.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.droidlink.simulator.web.DevTools.json;

import android.content.Context;
import android.net.Uri;
import android.webkit.MimeTypeMap;
import android.webkit.WebResourceResponse;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URL;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.json.JSONArray;
import org.json.JSONObject;

/** The whole answer to a page's request, from the app, its files or a server. */
record Response(int status, List<Map.Entry<String, String>> headers, byte[] body) {
  private static final int MAX_BYTES = 32 << 20;
  private static final int TIMEOUT_MILLIS = 15_000;

  /** These describe the bytes on the wire, which the browser does not get. */
  private static final List<String> TRANSPORT =
      List.of("content-length", "content-encoding", "transfer-encoding");

  static Response ofText(String text, String type) {
    String plain = type == null || type.isEmpty() ? "text/html" : type.split(";")[0];
    return new Response(200, new ArrayList<>(), text.getBytes(UTF_8))
        .with("Content-Type", plain + "; charset=utf-8");
  }

  /** What shouldInterceptRequest gave. Without data it means that there is none. */
  static Response ofApp(WebResourceResponse own, Uri url) throws IOException {
    int status = own.getStatusCode() > 0 ? own.getStatusCode() : own.getData() == null ? 404 : 200;
    Response response = new Response(status, new ArrayList<>(), read(own.getData()));
    if (own.getResponseHeaders() != null) {
      own.getResponseHeaders().forEach(response::with);
    }
    response.headers.removeIf(it -> own.getMimeType() != null && isNamed(it, "Content-Type"));
    String type = own.getMimeType() != null ? own.getMimeType() : typeOf(url);
    String charset = own.getEncoding() == null ? "" : "; charset=" + own.getEncoding();
    return response.has("Content-Type")
        ? response
        : response.with("Content-Type", type == null ? null : type + charset);
  }

  static Response ofFile(Context context, Uri url) throws IOException {
    try {
      String type = typeOf(url);
      return new Response(200, new ArrayList<>(), read(Fetcher.openLocal(context, url)))
          .with("Content-Type", type == null ? "text/html" : type);
    } catch (RuntimeException refused) {
      throw new FileNotFoundException(url + ": " + refused);
    }
  }

  /** Goes through the proxy, like any connection of the app. The browser follows redirects. */
  @SuppressWarnings("deprecation") // A URI refuses characters that browsers send as they are.
  static Response ofServer(Request request, byte[] upload) throws IOException {
    HttpURLConnection connection =
        (HttpURLConnection) new URL(request.url().toString()).openConnection();
    connection.setInstanceFollowRedirects(false);
    connection.setUseCaches(false);
    connection.setConnectTimeout(TIMEOUT_MILLIS);
    connection.setReadTimeout(TIMEOUT_MILLIS);
    connection.setRequestMethod(request.method());
    request.headers().forEach(connection::setRequestProperty);
    if (upload.length > 0 || request.method().equals("POST")) {
      connection.setDoOutput(true);
      connection.getOutputStream().write(upload);
    }
    int status = connection.getResponseCode();
    InputStream body = status < 400 ? connection.getInputStream() : connection.getErrorStream();
    boolean isPacked = body != null && "gzip".equals(connection.getContentEncoding());
    Response response =
        new Response(status, new ArrayList<>(), read(isPacked ? new GZIPInputStream(body) : body));
    connection.getHeaderFields().forEach((name, all) -> all.forEach(it -> response.with(name, it)));
    return response;
  }

  /** Adds a header, unless a part is null. */
  Response with(String name, String value) {
    if (name != null && value != null && !TRANSPORT.contains(name.toLowerCase(Locale.ROOT))) {
      headers.add(Map.entry(name, value.replaceAll("[\\r\\n\\x00]", " ")));
    }
    return this;
  }

  /** Lets a page of {@code origin} read it, whatever the server says. */
  Response sharedWith(String origin) {
    headers.removeIf(it -> it.getKey().toLowerCase(Locale.ROOT).startsWith("access-control-allow"));
    return with("Access-Control-Allow-Origin", origin)
        .with("Access-Control-Allow-Credentials", "true");
  }

  /** The parameters of {@code Fetch.fulfillRequest}. Base 64 is spared the work of escaping. */
  String fulfilling(String requestId) {
    JSONArray named = new JSONArray();
    headers.forEach(it -> named.put(json("name", it.getKey(), "value", it.getValue())));
    return "{\"requestId\":"
        + JSONObject.quote(requestId)
        + (",\"responseCode\":" + status + ",\"responsePhrase\":\"OK\"")
        + (",\"responseHeaders\":" + named)
        + (",\"body\":\"" + Base64.getEncoder().encodeToString(body) + "\"}");
  }

  private boolean has(String name) {
    return headers.stream().anyMatch(it -> isNamed(it, name));
  }

  private static boolean isNamed(Map.Entry<String, String> header, String name) {
    return header.getKey().equalsIgnoreCase(name);
  }

  private static String typeOf(Uri url) {
    String path = String.valueOf(url.getPath()).toLowerCase(Locale.ROOT);
    String extension = path.substring(path.lastIndexOf('.') + 1);
    return MimeTypeMap.getSingleton().getMimeTypeFromExtension(extension);
  }

  private static byte[] read(InputStream in) throws IOException {
    try (in) {
      return in == null ? new byte[0] : in.readNBytes(MAX_BYTES);
    }
  }
}
