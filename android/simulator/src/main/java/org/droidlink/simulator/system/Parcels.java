package org.droidlink.simulator.system;

import android.content.Intent;
import android.os.Parcel;
import android.os.RemoteException;

/** What crossing a process boundary does to a call. */
final class Parcels {
  /** A call to the app. It cannot really fail, since the app is in this JVM. */
  interface Call {
    void run() throws RemoteException;
  }

  private Parcels() {}

  /** A copy that shares no object with the original, and whose extras are yet to be unparcelled. */
  static Intent copy(Intent intent) {
    if (intent == null) {
      return null;
    }
    Parcel parcel = Parcel.obtain();
    try {
      intent.writeToParcel(parcel, 0);
      parcel.setDataPosition(0);
      return Intent.CREATOR.createFromParcel(parcel);
    } finally {
      parcel.recycle();
    }
  }

  static void send(Call call) {
    try {
      call.run();
    } catch (RemoteException e) {
      throw e.rethrowAsRuntimeException();
    }
  }
}
