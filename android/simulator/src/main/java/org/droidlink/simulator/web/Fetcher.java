package org.droidlink.simulator.web;

import android.content.Context;
import android.net.Uri;
import android.webkit.WebResourceResponse;
import java.io.ByteArrayInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLConnection;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jsoup.Jsoup;

/** Reads the document that a URL names: an asset, a resource, a file, or a remote page. */
final class Fetcher {
  private static final Pattern ESCAPES = Pattern.compile("(%\\p{XDigit}{2})+");

  private static final int MAX_BYTES = 4 << 20;
  private static final int TIMEOUT_MILLIS = 15_000;

  private Fetcher() {}

  static Document fetch(Context context, String url, Map<String, String> headers)
      throws IOException {
    Uri uri = Uri.parse(url);
    String scheme = String.valueOf(uri.getScheme());
    return switch (scheme) {
      case "file", "content" ->
          read(
              url,
              openLocal(context, uri),
              URLConnection.guessContentTypeFromName(uri.getPath()),
              null);
      case "http", "https" -> fetchRemote(url, headers);
      case "data" -> {
        String[] parts = url.substring("data:".length()).split(",", 2);
        yield ofData(parts.length == 2 ? parts[1] : "", parts[0], parts[0].endsWith(";base64"));
      }
      case "about" -> Document.empty(null);
      default -> throw new IOException("a WebView cannot open " + scheme + " URLs");
    };
  }

  static Document ofData(String data, String type, boolean base64) {
    return ofText(null, decode(data, base64), type);
  }

  /** The text of a {@code data:} URL's content. */
  static String decode(String data, boolean base64) {
    try {
      return base64
          ? new String(Base64.getMimeDecoder().decode(data), StandardCharsets.UTF_8)
          : unescape(data);
    } catch (IllegalArgumentException notBase64) {
      return "";
    }
  }

  /** A percent sign that starts no escape, as in "width: 100%", stays. */
  static String unescape(String text) {
    return ESCAPES
        .matcher(text)
        .replaceAll(run -> Matcher.quoteReplacement(Uri.decode(run.group())));
  }

  static Document ofText(String url, String text, String type) {
    return isPlain(type) ? Document.ofPlainText(url, text) : Document.ofHtml(url, text);
  }

  static Document ofResponse(String url, WebResourceResponse response) throws IOException {
    return read(url, response.getData(), response.getMimeType(), response.getEncoding());
  }

  static InputStream openLocal(Context context, Uri uri) throws IOException {
    List<String> path = uri.getPathSegments();
    if (path.size() > 1 && path.get(0).equals("android_asset")) {
      return context.getAssets().open(String.join("/", path.subList(1, path.size())));
    }
    if (path.size() == 3 && path.get(0).equals("android_res")) {
      String name = path.get(2).replaceFirst("\\..*", "");
      int id = context.getResources().getIdentifier(name, path.get(1), context.getPackageName());
      if (id == 0) {
        throw new FileNotFoundException(uri.toString());
      }
      return context.getResources().openRawResource(id);
    }
    return context.getContentResolver().openInputStream(uri);
  }

  private static Document fetchRemote(String url, Map<String, String> headers) throws IOException {
    URLConnection connection =
        URI.create(Uri.encode(url, ":/?#@!$&'()*+,;=%")).toURL().openConnection();
    connection.setConnectTimeout(TIMEOUT_MILLIS);
    connection.setReadTimeout(TIMEOUT_MILLIS);
    headers.forEach(connection::setRequestProperty);
    InputStream body = connection.getInputStream();
    String[] type = String.valueOf(connection.getContentType()).split(";\\s*charset=");
    return read(url, body, type[0], type.length > 1 ? type[1] : null);
  }

  private static Document read(String url, InputStream body, String type, String charset)
      throws IOException {
    try (body) {
      boolean isText = type == null || type.startsWith("text/") || type.contains("xml");
      if (body == null || !isText) {
        return Document.empty(url);
      }
      byte[] bytes = body.readNBytes(MAX_BYTES);
      if (isPlain(type)) {
        return Document.ofPlainText(url, new String(bytes, StandardCharsets.UTF_8));
      }
      boolean known =
          charset != null && charset.matches("\\w[\\w-]*") && Charset.isSupported(charset);
      return Document.of(
          url, Jsoup.parse(new ByteArrayInputStream(bytes), known ? charset : null, url));
    }
  }

  private static boolean isPlain(String type) {
    return type != null && type.startsWith("text/plain");
  }
}
