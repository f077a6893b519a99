package org.droidlink.simulator.platform;

import android.content.Context;
import android.provider.Settings;
import android.system.OsConstants;
import org.robolectric.shadows.ShadowMediaPlayer;
import org.robolectric.shadows.ShadowOs;
import org.robolectric.shadows.ShadowStatFs;

/**
 * Gives Robolectric's stand-ins a phone's answers where theirs are empty, which apps never expect.
 */
public final class Hardware {
  /** Every sound is silence of this length. */
  private static final int SOUND_MILLIS = 60_000;

  private static final int DISK_BLOCKS = 1 << 22;

  private Hardware() {}

  /** Needed in every process, since Robolectric forgets it with the last. */
  public static void describe(Context context) {
    ShadowMediaPlayer.setMediaInfoProvider(
        source -> new ShadowMediaPlayer.MediaInfo(SOUND_MILLIS, 0));
    ShadowStatFs.registerStats("/", DISK_BLOCKS, DISK_BLOCKS / 2, DISK_BLOCKS / 2);
    ShadowOs.setSysconfValue(OsConstants._SC_PAGESIZE, ShadowStatFs.BLOCK_SIZE);
    Settings.Secure.putString(
        context.getContentResolver(), Settings.Secure.ANDROID_ID, "d01d11c0d01d11c0");
  }
}
