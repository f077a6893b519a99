package org.droidlink.simulator.system;

import android.os.IBinder;
import android.os.IInterface;
import android.os.Parcel;
import android.os.ResultReceiver;
import android.os.ShellCallback;
import java.io.FileDescriptor;

/**
 * A binder that is only an identity. It is no {@code Binder}, because the framework takes an
 * activity whose token is local for an embedded one, and refuses to recreate it.
 */
abstract class Token implements IBinder {
  @Override
  public String getInterfaceDescriptor() {
    return null;
  }

  @Override
  public boolean pingBinder() {
    return true;
  }

  @Override
  public boolean isBinderAlive() {
    return true;
  }

  @Override
  public IInterface queryLocalInterface(String descriptor) {
    return null;
  }

  @Override
  public void dump(FileDescriptor out, String[] arguments) {}

  @Override
  public void dumpAsync(FileDescriptor out, String[] arguments) {}

  @Override
  public void shellCommand(
      FileDescriptor in,
      FileDescriptor out,
      FileDescriptor err,
      String[] arguments,
      ShellCallback shell,
      ResultReceiver result) {}

  @Override
  public boolean transact(int code, Parcel data, Parcel reply, int flags) {
    return false;
  }

  @Override
  public void linkToDeath(DeathRecipient recipient, int flags) {}

  @Override
  public boolean unlinkToDeath(DeathRecipient recipient, int flags) {
    return true;
  }
}
