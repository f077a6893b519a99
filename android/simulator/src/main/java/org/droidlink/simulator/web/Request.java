package org.droidlink.simulator.web;

import android.net.Uri;
import android.webkit.WebResourceRequest;
import java.util.Map;

/** A page's request, as the app's WebViewClient gets it. */
record Request(
    Uri url,
    String method,
    Map<String, String> headers,
    boolean isForMainFrame,
    boolean isRedirect,
    boolean hasGesture)
    implements WebResourceRequest {
  /** The request for a page that the app has asked for. */
  static Request ofPage(String url, Map<String, String> headers) {
    return new Request(Uri.parse(url), "GET", headers, true, false, false);
  }

  @Override
  public Uri getUrl() {
    return url;
  }

  @Override
  public String getMethod() {
    return method;
  }

  @Override
  public Map<String, String> getRequestHeaders() {
    return headers;
  }
}
