package org.droidlink.simulator.shadows;

import android.system.ErrnoException;
import android.system.OsConstants;
import java.io.FileDescriptor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.droidlink.simulator.natives.Libraries;
import org.robolectric.annotation.Implementation;
import org.robolectric.annotation.Implements;
import org.robolectric.shadows.ShadowLinux;
import org.robolectric.util.ReflectionHelpers;

/** The system calls that the Java side of a native library makes. */
@Implements(className = "libcore.io.Linux")
public final class LinuxShadow extends ShadowLinux {
  /** Hands a file to native code, which has made room for it under {@code number}. */
  @Implementation
  protected FileDescriptor dup2(FileDescriptor file, int number) throws ErrnoException {
    if (!Libraries.current().duplicate(ReflectionHelpers.getField(file, "fd"), number)) {
      throw new ErrnoException("dup2", OsConstants.EBADF);
    }
    FileDescriptor duplicate = new FileDescriptor();
    ReflectionHelpers.setField(duplicate, "fd", number);
    return duplicate;
  }

  /** By this SoLoader learns whether its process has 64 bits. */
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
