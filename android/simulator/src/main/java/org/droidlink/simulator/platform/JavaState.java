package org.droidlink.simulator.platform;

import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.Authenticator;
import java.net.CookieHandler;
import java.net.ProxySelector;
import java.net.ResponseCache;
import java.net.URL;
import java.security.Provider;
import java.security.Security;
import java.util.Arrays;
import java.util.Properties;
import java.util.TimeZone;
import javax.net.ssl.HostnameVerifier;
import javax.net.ssl.HttpsURLConnection;
import org.droidlink.simulator.keystore.AndroidProviders;
import org.robolectric.util.ReflectionHelpers;

/** The JDK's global settings: made to look like Android's, and put back for each process. */
public final class JavaState {
  private final Properties properties;
  private final Provider[] providers;
  private final PrintStream log;
  private final TimeZone timeZone = TimeZone.getDefault();
  private final ProxySelector proxySelector = ProxySelector.getDefault();
  private final HostnameVerifier hostnameVerifier = HttpsURLConnection.getDefaultHostnameVerifier();

  /** Takes over the standard streams, which the app must not share with the agent. */
  public JavaState(boolean verbose) {
    log = verbose ? System.err : new PrintStream(OutputStream.nullOutputStream());
    System.setIn(InputStream.nullInputStream());
    // Libraries choose their Android code by these.
    System.setProperty("java.vm.name", "Dalvik");
    System.setProperty("java.vm.vendor", "The Android Project");
    System.setProperty("java.vm.version", "2.1.0");
    System.setProperty("java.vendor", "The Android Project");
    System.setProperty("java.runtime.name", "Android Runtime");
    System.setProperty("http.agent", "Dalvik/2.1.0 (Linux; U; Android 15; DroidLink)");
    properties = (Properties) System.getProperties().clone();
    AndroidProviders.install();
    providers = Security.getProviders();
  }

  /** Undoes what the last process set. */
  public void reset() {
    System.setProperties((Properties) properties.clone());
    System.setOut(log);
    System.setErr(log);
    TimeZone.setDefault(timeZone);
    ProxySelector.setDefault(proxySelector);
    CookieHandler.setDefault(null);
    ResponseCache.setDefault(null);
    Authenticator.setDefault(null);
    ReflectionHelpers.setStaticField(URL.class, "factory", null);
    HttpsURLConnection.setDefaultHostnameVerifier(hostnameVerifier);
    ReflectionHelpers.setStaticField(HttpsURLConnection.class, "defaultSSLSocketFactory", null);
    if (!Arrays.equals(providers, Security.getProviders(), (a, b) -> a == b ? 0 : 1)) {
      for (Provider provider : Security.getProviders()) {
        Security.removeProvider(provider.getName());
      }
      for (Provider provider : providers) {
        Security.addProvider(provider);
      }
    }
  }
}
