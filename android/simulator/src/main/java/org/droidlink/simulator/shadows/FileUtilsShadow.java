package org.droidlink.simulator.shadows;

import android.os.FileUtils;
import java.io.FileOutputStream;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadows.ShadowFileUtils;

/** Does not wait for the disk: the simulated storage need not survive a power cut. */
@Implements(FileUtils.class)
public final class FileUtilsShadow extends ShadowFileUtils {
  @Implementation
  protected static boolean sync(FileOutputStream stream) {
    return true;
  }
}
