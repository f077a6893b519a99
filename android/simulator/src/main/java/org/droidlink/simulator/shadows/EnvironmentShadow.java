package org.droidlink.simulator.shadows;

import android.os.Environment;
import java.io.File;
import org.droidlink.simulator.app.Storage;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;

/** Mounts one emulated volume of shared storage. */
@Implements(Environment.class)
public final class EnvironmentShadow {
  @Implementation
  protected static String getExternalStorageState(File path) {
    return Environment.MEDIA_MOUNTED;
  }

  @Implementation
  protected static boolean isExternalStorageEmulated(File path) {
    return true;
  }

  @Implementation
  protected static boolean isExternalStorageRemovable(File path) {
    return false;
  }

  @Implementation
  protected static boolean isExternalStorageLegacy(File path) {
    return true;
  }

  @Implementation
  protected static boolean isExternalStorageManager(File path) {
    return true;
  }

  /** Says where the volume is. */
  @Implements(Environment.UserEnvironment.class)
  public static final class User {
    @Implementation
    protected File[] getExternalDirs() {
      return new File[] {Storage.shared().toFile()};
    }
  }
}
