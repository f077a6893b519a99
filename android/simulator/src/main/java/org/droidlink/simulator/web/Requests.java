package org.droidlink.simulator.web;

import static org.droidlink.simulator.web.DevTools.at;
import static org.droidlink.simulator.web.DevTools.json;

import android.net.Uri;
import android.webkit.WebResourceError;
import android.webkit.WebResourceResponse;
import android.webkit.WebSettings;
import android.webkit.WebViewClient;
import java.io.ByteArrayOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.json.JSONArray;
import org.json.JSONObject;

/**
 * Answers every request of a page, since the browser has no network and none of the app's files.
 */
final class Requests {
  /** A page does without these, so the proxy does not count their failure against it. */
  private static final List<String> DECORATION = List.of("Image", "Font", "Media", "Stylesheet");

  private final ChromiumView owner;
  private final Tab tab;
  private final Navigation navigation;

  Requests(ChromiumView owner, Tab tab, Navigation navigation) {
    this.owner = owner;
    this.tab = tab;
    this.navigation = navigation;
    tab.on("Fetch.requestPaused", event -> new Exchange(event).begin());
  }

  /** One request, from the browser's pause to its answer. */
  private final class Exchange {
    private final Runnable paid = tab.owe();
    private final String id;
    private final String type;
    private final Request request;
    private final ByteArrayOutputStream upload = new ByteArrayOutputStream();

    /** What the app has asked for, if this is that page's first request; else null. */
    private final Navigation.Load load;

    Exchange(JSONObject event) {
      JSONObject sent = at(event, "request");
      id = event.optString("requestId");
      type = event.optString("resourceType");
      boolean isMain = type.equals("Document") && tab.isMainFrame(event.optString("frameId"));
      boolean isRedirect = event.has("redirectedRequestId");
      load = isMain && !isRedirect ? navigation.takeLoad(sent.optString("url")) : null;
      Map<String, String> headers = new HashMap<>();
      JSONObject named = at(sent, "headers");
      named.keys().forEachRemaining(name -> headers.put(name, named.optString(name)));
      String method = sent.optString("method");
      JSONArray parts = sent.optJSONArray("postDataEntries");
      for (int i = 0; parts != null && i < parts.length(); i++) {
        upload.writeBytes(Base64.getDecoder().decode(parts.optJSONObject(i).optString("bytes")));
      }
      if (load != null) {
        headers.putAll(load.headers());
        if (load.form() != null) {
          method = "POST";
          upload.writeBytes(load.form());
        }
      }
      Uri url = Uri.parse(sent.optString("url") + sent.optString("urlFragment"));
      request = new Request(url, method, headers, isMain, isRedirect, isMain && load == null);
    }

    /** The app may take over where a page, or a redirect, leads. It is not asked about a POST. */
    void begin() {
      boolean isOffered =
          request.isForMainFrame()
              && request.method().equals("GET")
              && (navigation.takePageInitiative() && load == null || request.isRedirect());
      if (type.equals("Other") && request.url().toString().endsWith("/favicon.ico")) {
        fail("Failed");
      } else if (!isOffered) {
        tab.threads.requests.execute(this::answer);
      } else {
        owner.onMain(
            () -> {
              if (owner.getWebViewClient().shouldOverrideUrlLoading(owner.view, request)) {
                fail("Aborted");
              } else {
                tab.threads.requests.execute(this::answer);
              }
            });
      }
    }

    private void answer() {
      Thread.currentThread()
          .setName(DECORATION.contains(type) ? "WebView-image" : "WebView-request");
      try {
        Response response = obtain();
        if (response.status() >= 400) {
          WebResourceResponse error =
              new WebResourceResponse(
                  null, null, Math.min(response.status(), 599), "Error", Map.of(), null);
          report(() -> owner.getWebViewClient().onReceivedHttpError(owner.view, request, error));
        }
        navigation.isRefused &= !request.isForMainFrame();
        fulfil(response);
      } catch (IOException failure) {
        // That a host is not allowed is our doing, so the app is not told that its page has failed.
        boolean isRefused =
            failure instanceof UnknownHostException || failure instanceof ConnectException;
        if (!isRefused) {
          WebResourceError error = new Failure(failure instanceof FileNotFoundException);
          report(() -> owner.getWebViewClient().onReceivedError(owner.view, request, error));
        }
        if (request.isForMainFrame()) {
          navigation.isRefused = isRefused;
          fulfil(Response.ofText("", null));
        } else {
          fail("Failed");
        }
      }
    }

    private Response obtain() throws IOException {
      if (load != null && load.content() != null) {
        return load.content().get();
      }
      Uri url = request.url();
      WebSettings settings = owner.getSettings();
      boolean isUniversal = settings.getAllowUniversalAccessFromFileURLs() && navigation.isFile();
      String origin = request.headers().get("Origin");
      String asked = request.headers().get("Access-Control-Request-Method");
      if (isUniversal && asked != null) {
        return Response.ofText("", null)
            .sharedWith(origin)
            .with("Access-Control-Allow-Methods", asked)
            .with(
                "Access-Control-Allow-Headers",
                request.headers().get("Access-Control-Request-Headers"));
      }
      WebResourceResponse own =
          owner.getWebViewClient().shouldInterceptRequest(owner.view, request);
      owner.onMain(() -> owner.getWebViewClient().onLoadResource(owner.view, url.toString()));
      Response response;
      if (own != null) {
        response = Response.ofApp(own, url);
      } else if ("file".equals(url.getScheme())) {
        response = ofFile(settings);
      } else if (settings.getBlockNetworkLoads()
          || !String.valueOf(url.getScheme()).startsWith("http")) {
        throw new IOException("the WebView may not load " + url);
      } else {
        response = Response.ofServer(request, upload.toByteArray());
      }
      return isUniversal && origin != null ? response.sharedWith(origin) : response;
    }

    @SuppressWarnings("deprecation") // Apps still set these.
    private Response ofFile(WebSettings settings) throws IOException {
      boolean isInApp = String.valueOf(request.url().getPath()).startsWith("/android_");
      boolean scriptsMayRead =
          settings.getAllowFileAccessFromFileURLs()
              || settings.getAllowUniversalAccessFromFileURLs();
      if (!isInApp && !settings.getAllowFileAccess() || type.equals("XHR") && !scriptsMayRead) {
        throw new IOException("the WebView may not read " + request.url());
      }
      return Response.ofFile(owner.view.getContext(), request.url());
    }

    /** The app hears of a page's failure after that page has started. */
    private void report(Runnable callback) {
      if (request.isForMainFrame()) {
        navigation.afterStart(callback);
      } else {
        owner.onMain(callback);
      }
    }

    private void fulfil(Response response) {
      // Switching scripts off in the browser would stop ours too.
      if (type.equals("Document") && !owner.getSettings().getJavaScriptEnabled()) {
        response.with("Content-Security-Policy", "script-src 'none'");
      }
      tab.send("Fetch.fulfillRequest", response.fulfilling(id));
      paid.run();
    }

    private void fail(String reason) {
      tab.send("Fetch.failRequest", json("requestId", id, "errorReason", reason));
      paid.run();
    }
  }

  private static final class Failure extends WebResourceError {
    private final boolean isMissingFile;

    Failure(boolean isMissingFile) {
      this.isMissingFile = isMissingFile;
    }

    @Override
    public int getErrorCode() {
      return WebViewClient.ERROR_UNKNOWN;
    }

    @Override
    public CharSequence getDescription() {
      return isMissingFile ? "net::ERR_FILE_NOT_FOUND" : "net::ERR_FAILED";
    }
  }
}
