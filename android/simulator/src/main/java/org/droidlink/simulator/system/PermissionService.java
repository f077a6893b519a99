package org.droidlink.simulator.system;

import android.Manifest.permission;
import android.app.ActivityThread;
import android.content.pm.permission.SplitPermissionInfoParcelable;
import android.os.Build;
import android.permission.IPermissionManager;
import java.util.List;
import org.robolectric.shadows.ShadowServiceManager;
import org.robolectric.util.ReflectionHelpers;

/** Tells the package parser which permissions bring others with them. */
public final class PermissionService extends IPermissionManager.Default {
  private static final int ALWAYS = Build.VERSION_CODES.CUR_DEVELOPMENT;

  private PermissionService() {}

  /** Makes this the framework's permission manager. */
  public static void connect() {
    IPermissionManager service = new PermissionService();
    ReflectionHelpers.setStaticField(ActivityThread.class, "sPermissionManager", service);
    ShadowServiceManager.addBinderService("permissionmgr", IPermissionManager.class, service);
  }

  @Override
  public List<SplitPermissionInfoParcelable> getSplitPermissions() {
    return List.of(
        implies(permission.ACCESS_FINE_LOCATION, ALWAYS, permission.ACCESS_COARSE_LOCATION),
        implies(permission.WRITE_EXTERNAL_STORAGE, ALWAYS, permission.READ_EXTERNAL_STORAGE),
        implies(
            permission.READ_EXTERNAL_STORAGE,
            Build.VERSION_CODES.TIRAMISU,
            permission.READ_MEDIA_AUDIO,
            permission.READ_MEDIA_IMAGES,
            permission.READ_MEDIA_VIDEO),
        implies(
            permission.BLUETOOTH,
            Build.VERSION_CODES.S,
            permission.BLUETOOTH_CONNECT,
            permission.BLUETOOTH_SCAN));
  }

  private static SplitPermissionInfoParcelable implies(
      String held, int belowTargetSdk, String... implied) {
    return new SplitPermissionInfoParcelable(held, List.of(implied), belowTargetSdk);
  }
}
