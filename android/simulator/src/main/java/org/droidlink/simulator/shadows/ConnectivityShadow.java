package org.droidlink.simulator.shadows;

import android.net.ConnectivityManager;
import android.net.ConnectivityManager.NetworkCallback;
import android.net.LinkProperties;
import android.net.Network;
import android.net.NetworkCapabilities;
import android.net.NetworkInfo;
import android.net.NetworkRequest;
import android.os.Handler;
import android.os.Looper;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import org.robolectric.annotation.ClassName;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadows.ShadowNetwork;
import org.robolectric.shadows.ShadowNetworkInfo;
import org.robolectric.util.ReflectionHelpers;
import org.robolectric.util.ReflectionHelpers.ClassParameter;

/**
 * Reports a working Wi-Fi network even if no host is allowed. Apps then try their servers, so the
 * user learns which hosts to allow.
 */
@Implements(ConnectivityManager.class)
@SuppressWarnings("deprecation") // Older apps use NetworkInfo.
public final class ConnectivityShadow {
  private static final Network WIFI = ShadowNetwork.newInstance(100);

  private final Set<NetworkCallback> callbacks =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  @Implementation
  protected Network getActiveNetwork() {
    return WIFI;
  }

  @Implementation
  protected Network[] getAllNetworks() {
    return new Network[] {WIFI};
  }

  @Implementation
  protected NetworkInfo getActiveNetworkInfo() {
    return getNetworkInfo(ConnectivityManager.TYPE_WIFI);
  }

  @Implementation
  protected NetworkInfo[] getAllNetworkInfo() {
    return new NetworkInfo[] {
      getNetworkInfo(ConnectivityManager.TYPE_MOBILE), getActiveNetworkInfo()
    };
  }

  @Implementation
  protected NetworkInfo getNetworkInfo(Network network) {
    return getActiveNetworkInfo();
  }

  @Implementation
  protected NetworkInfo getNetworkInfo(int type) {
    boolean up = type == ConnectivityManager.TYPE_WIFI;
    NetworkInfo info =
        ShadowNetworkInfo.newInstance(
            up ? NetworkInfo.DetailedState.CONNECTED : NetworkInfo.DetailedState.DISCONNECTED,
            type,
            0,
            up,
            up ? NetworkInfo.State.CONNECTED : NetworkInfo.State.DISCONNECTED);
    ReflectionHelpers.setField(info, "mTypeName", ConnectivityManager.getNetworkTypeName(type));
    ReflectionHelpers.setField(info, "mSubtypeName", "");
    return info;
  }

  @Implementation
  protected NetworkCapabilities getNetworkCapabilities(Network network) {
    return new NetworkCapabilities.Builder()
        .addTransportType(NetworkCapabilities.TRANSPORT_WIFI)
        .addCapability(NetworkCapabilities.NET_CAPABILITY_INTERNET)
        .addCapability(NetworkCapabilities.NET_CAPABILITY_VALIDATED)
        .addCapability(NetworkCapabilities.NET_CAPABILITY_NOT_CONGESTED)
        .addCapability(NetworkCapabilities.NET_CAPABILITY_NOT_METERED)
        .addCapability(NetworkCapabilities.NET_CAPABILITY_NOT_ROAMING)
        .addCapability(NetworkCapabilities.NET_CAPABILITY_NOT_SUSPENDED)
        .addCapability(NetworkCapabilities.NET_CAPABILITY_NOT_VCN_MANAGED)
        .build();
  }

  @Implementation
  protected LinkProperties getLinkProperties(Network network) {
    return new LinkProperties();
  }

  @Implementation
  protected int getRestrictBackgroundStatus() {
    return ConnectivityManager.RESTRICT_BACKGROUND_STATUS_DISABLED;
  }

  /** Android's own thread for callbacks is a singleton, which would not outlive its process. */
  @Implementation
  protected @ClassName("android.net.ConnectivityManager$CallbackHandler") Object getDefaultHandler()
      throws ClassNotFoundException {
    return ReflectionHelpers.callConstructor(
        Class.forName("android.net.ConnectivityManager$CallbackHandler"),
        ClassParameter.from(Looper.class, Looper.getMainLooper()));
  }

  /** Every way of registering a callback ends here. */
  @Implementation
  protected NetworkRequest sendRequestForNetwork(
      int uid,
      NetworkCapabilities need,
      NetworkCallback callback,
      int timeout,
      NetworkRequest.Type type,
      int legacyType,
      @ClassName("android.net.ConnectivityManager$CallbackHandler") Object handler) {
    NetworkCapabilities has = getNetworkCapabilities(WIFI);
    callbacks.add(callback);
    if (need == null || need.satisfiedByNetworkCapabilities(has)) {
      new Handler(((Handler) handler).getLooper())
          .post(
              () -> {
                if (callbacks.contains(callback)) {
                  callback.onAvailable(WIFI);
                  callback.onCapabilitiesChanged(WIFI, has);
                  callback.onLinkPropertiesChanged(WIFI, getLinkProperties(WIFI));
                  callback.onBlockedStatusChanged(WIFI, false);
                }
              });
    }
    return null;
  }

  @Implementation
  protected void unregisterNetworkCallback(NetworkCallback callback) {
    callbacks.remove(callback);
  }
}
