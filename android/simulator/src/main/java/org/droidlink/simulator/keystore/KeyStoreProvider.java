package org.droidlink.simulator.keystore;

import java.security.Provider;
import java.util.List;
import java.util.function.Supplier;

/** AndroidKeyStore in software. Keys are kept with the app's storage, and need no user. */
@SuppressWarnings("serial") // Never serialized.
final class KeyStoreProvider extends Provider {
  private static final String NAME = "AndroidKeyStore";

  KeyStoreProvider() {
    super(NAME, "1", "Android's key store, simulated");
    offer("KeyStore", NAME, SoftwareKeyStore::new);
    offer("KeyStore", "AndroidCAStore", SoftwareKeyStore::trustedCertificates);
    for (String algorithm : List.of("AES", "HmacSHA1", "HmacSHA256", "HmacSHA384", "HmacSHA512")) {
      offer("KeyGenerator", algorithm, () -> new SecretKeys(algorithm));
    }
    for (String algorithm : List.of("EC", "RSA")) {
      offer("KeyPairGenerator", algorithm, () -> new KeyPairs(algorithm));
    }
  }

  private void offer(String type, String algorithm, Supplier<Object> factory) {
    putService(
        new Service(this, type, algorithm, NAME, null, null) {
          @Override
          public Object newInstance(Object parameter) {
            return factory.get();
          }
        });
  }
}
