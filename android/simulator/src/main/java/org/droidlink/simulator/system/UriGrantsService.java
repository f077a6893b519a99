package org.droidlink.simulator.system;

import android.app.IUriGrantsManager;
import android.content.UriPermission;
import android.content.pm.ParceledListSlice;
import java.util.ArrayList;

/** Says that the user has never picked a document for the app. */
final class UriGrantsService extends IUriGrantsManager.Default {
  @Override
  public ParceledListSlice<UriPermission> getUriPermissions(
      String packageName, boolean incoming, boolean persistedOnly) {
    return new ParceledListSlice<>(new ArrayList<UriPermission>());
  }
}
