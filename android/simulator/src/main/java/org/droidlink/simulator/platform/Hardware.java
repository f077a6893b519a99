package org.droidlink.simulator.platform;

import android.content.Context;
import android.hardware.display.DisplayManagerGlobal;
import android.os.Environment;
import android.os.UserHandle;
import android.os.storage.StorageManager;
import android.provider.Settings;
import android.system.OsConstants;
import android.view.Display.Mode;
import android.view.DisplayInfo;
import java.util.Map;
import org.droidlink.simulator.app.Storage;
import org.robolectric.shadow.api.Shadow;
import org.robolectric.shadows.ShadowMediaPlayer;
import org.robolectric.shadows.ShadowOs;
import org.robolectric.shadows.ShadowStatFs;
import org.robolectric.shadows.ShadowStorageManager;
import org.robolectric.shadows.StorageVolumeBuilder;
import org.robolectric.util.ReflectionHelpers;
import org.robolectric.util.ReflectionHelpers.ClassParameter;

/**
 * Gives Robolectric's stand-ins a phone's answers where theirs are empty, which apps never expect.
 */
public final class Hardware {
  /** Every sound is silence of this length. */
  private static final int SOUND_MILLIS = 60_000;

  private static final int DISK_BLOCKS = 1 << 22;

  private static final float REFRESH_HERTZ = 60;
  private static final Map<String, Integer> SETTINGS =
      Map.of(
          Settings.System.ACCELEROMETER_ROTATION, 0,
          Settings.System.SCREEN_BRIGHTNESS, 128,
          Settings.System.SCREEN_BRIGHTNESS_MODE, 0,
          Settings.System.SCREEN_OFF_TIMEOUT, 30_000);

  private Hardware() {}

  /** Needed in every process, since Robolectric forgets it with the last. */
  public static void describe(Context context) {
    ShadowMediaPlayer.setMediaInfoProvider(
        source -> new ShadowMediaPlayer.MediaInfo(SOUND_MILLIS, 0));
    ShadowStatFs.registerStats("/", DISK_BLOCKS, DISK_BLOCKS / 2, DISK_BLOCKS / 2);
    ShadowOs.setSysconfValue(OsConstants._SC_PAGESIZE, ShadowStatFs.BLOCK_SIZE);
    Settings.Secure.putString(
        context.getContentResolver(), Settings.Secure.ANDROID_ID, "d01d11c0d01d11c0");
    SETTINGS.forEach(
        (name, value) -> Settings.System.putInt(context.getContentResolver(), name, value));
    ShadowStorageManager storage = Shadow.extract(context.getSystemService(StorageManager.class));
    storage.addStorageVolume(
        new StorageVolumeBuilder(
                "emulated",
                Storage.shared().toFile(),
                "Internal storage",
                UserHandle.SYSTEM,
                Environment.MEDIA_MOUNTED)
            .setIsPrimary(true)
            .setIsEmulated(true)
            .build());
    offerDisplayMode();
  }

  /** Robolectric's own way to do this needs its stand-in for the main looper. */
  private static void offerDisplayMode() {
    DisplayManagerGlobal displays = DisplayManagerGlobal.getInstance();
    DisplayInfo info = displays.getDisplayInfo(android.view.Display.DEFAULT_DISPLAY);
    Mode mode = new Mode(info.modeId, info.logicalWidth, info.logicalHeight, REFRESH_HERTZ);
    info.supportedModes = new Mode[] {mode};
    info.appsSupportedModes = info.supportedModes;
    ReflectionHelpers.callInstanceMethod(
        Shadow.extract(displays),
        "changeDisplay",
        ClassParameter.from(int.class, android.view.Display.DEFAULT_DISPLAY),
        ClassParameter.from(DisplayInfo.class, info));
  }
}
