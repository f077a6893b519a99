package org.droidlink.runtime;

import android.location.GpsStatus;
import android.location.LocationManager;

/** Lets an old app listen for satellites, which Robolectric refuses whatever the app targets. */
@SuppressWarnings("deprecation")
public final class Satellites {
  private Satellites() {}

  /** For {@link LocationManager#addGpsStatusListener}. None is ever in sight. */
  public static boolean addGpsStatusListener(LocationManager manager, GpsStatus.Listener listener) {
    return true;
  }

  /** For {@link LocationManager#removeGpsStatusListener}. */
  public static void removeGpsStatusListener(
      LocationManager manager, GpsStatus.Listener listener) {}
}
