package org.droidlink.simulator.system;

import android.content.Context;
import android.os.IUserManager;
import org.robolectric.shadows.ShadowServiceManager;

/** Says that the phone's one user has unlocked it. */
public final class UserService extends IUserManager.Default {
  private UserService() {}

  /** Makes this the framework's user manager. */
  public static void connect() {
    ShadowServiceManager.addBinderService(
        Context.USER_SERVICE, IUserManager.class, new UserService());
  }

  @Override
  public boolean isUserUnlockingOrUnlocked(int user) {
    return true;
  }

  @Override
  public boolean isUserUnlocked(int user) {
    return true;
  }
}
