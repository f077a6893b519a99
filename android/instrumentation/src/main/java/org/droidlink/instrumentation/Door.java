package org.droidlink.instrumentation;

import static java.nio.charset.StandardCharsets.US_ASCII;

import android.net.LocalServerSocket;
import android.net.LocalSocket;
import android.util.Log;
import java.io.DataInputStream;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.UUID;

/**
 * The agent's socket. It lets in one caller, who must come through adb and know a secret that only
 * the output of this run's {@code am instrument} holds.
 */
final class Door {
  private static final int ROOT_UID = 0;
  private static final int SHELL_UID = 2000;
  private static final int SECRET_MILLIS = 5000;

  private final String name = "droidlink-" + UUID.randomUUID();
  private final String secret = UUID.randomUUID().toString();
  private final LocalServerSocket listener = new LocalServerSocket(name);

  Door() throws IOException {}

  /** The socket's abstract name and the secret, with a space between. */
  String address() {
    return name + " " + secret;
  }

  /** Waits for the right caller, then stops listening. */
  LocalSocket admit() throws IOException {
    while (true) {
      LocalSocket caller = listener.accept();
      if (isExpected(caller)) {
        listener.close();
        return caller;
      }
      Log.w("DroidLink", "A stranger was turned away from the agent's socket");
      caller.close();
    }
  }

  private boolean isExpected(LocalSocket caller) {
    try {
      int uid = caller.getPeerCredentials().getUid();
      if (uid != SHELL_UID && uid != ROOT_UID) {
        return false;
      }
      byte[] given = new byte[secret.length()];
      caller.setSoTimeout(SECRET_MILLIS);
      new DataInputStream(caller.getInputStream()).readFully(given);
      caller.setSoTimeout(0);
      return MessageDigest.isEqual(given, secret.getBytes(US_ASCII));
    } catch (IOException goneOrSilent) {
      return false;
    }
  }
}
