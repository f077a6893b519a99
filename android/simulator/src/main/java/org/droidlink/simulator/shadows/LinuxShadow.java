package org.droidlink.simulator.shadows;

import android.system.ErrnoException;
import android.system.OsConstants;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadows.ShadowLinux;

/** Reads links, by which SoLoader learns whether its process has 64 bits. */
@Implements(className = "libcore.io.Linux")
public final class LinuxShadow extends ShadowLinux {
  @Implementation
  protected String readlink(String path) throws ErrnoException {
    try {
      return path.equals("/proc/self/exe")
          ? "/system/bin/app_process64"
          : Files.readSymbolicLink(Path.of(path)).toString();
    } catch (IOException e) {
      boolean isAbsent = e instanceof NoSuchFileException;
      throw new ErrnoException("readlink", isAbsent ? OsConstants.ENOENT : OsConstants.EINVAL, e);
    }
  }
}
