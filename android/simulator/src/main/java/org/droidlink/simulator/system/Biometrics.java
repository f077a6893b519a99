package org.droidlink.simulator.system;

import android.hardware.biometrics.BiometricAuthenticator;
import android.hardware.biometrics.BiometricPrompt;
import android.hardware.biometrics.IAuthService;
import android.hardware.biometrics.IBiometricServiceReceiver;
import android.hardware.biometrics.PromptInfo;
import android.os.IBinder;

/**
 * The fingerprint prompt, and a user who passes it. As on a phone it is a window of the system,
 * which comes a moment late, takes the focus and pauses no activity.
 */
final class Biometrics extends IAuthService.Default {
  private static final long SHOW_MILLIS = 300;
  private static final long FINGER_MILLIS = 2000;

  private final SystemServer system;
  private long lastRequest;

  /** Main thread only: who waits for the prompt, or null. */
  private IBiometricServiceReceiver asker;

  Biometrics(SystemServer system) {
    this.system = system;
  }

  @Override
  public synchronized long authenticate(
      IBinder token,
      long operation,
      int user,
      IBiometricServiceReceiver receiver,
      String packageName,
      PromptInfo info) {
    system.handler.post(
        () -> {
          end(false);
          asker = receiver;
          system.handler.postDelayed(() -> cover(true), this, SHOW_MILLIS);
          system.handler.postDelayed(() -> end(true), this, SHOW_MILLIS + FINGER_MILLIS);
        });
    return ++lastRequest;
  }

  @Override
  public synchronized void cancelAuthentication(IBinder token, String packageName, long request) {
    if (request == lastRequest) {
      system.handler.post(() -> end(false));
    }
  }

  private void end(boolean passed) {
    IBiometricServiceReceiver receiver = asker;
    if (receiver == null) {
      return;
    }
    asker = null;
    system.handler.removeCallbacksAndMessages(this);
    cover(false);
    Parcels.send(
        () -> {
          if (passed) {
            receiver.onAuthenticationSucceeded(
                BiometricPrompt.AUTHENTICATION_RESULT_TYPE_BIOMETRIC);
          } else {
            receiver.onError(
                BiometricAuthenticator.TYPE_FINGERPRINT,
                BiometricPrompt.BIOMETRIC_ERROR_CANCELED,
                0);
          }
        });
  }

  private void cover(boolean covered) {
    system.windows.setCovered(covered);
    system.process.scheduler().progress();
  }
}
