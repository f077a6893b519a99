package org.droidlink.tools;

import java.io.File;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.UnrecoverableKeyException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Takes a key from a JKS or PKCS#12 file, and says plainly what is wrong if it cannot. */
final class Keystores {
  private Keystores() {}

  /** An empty {@code alias} stands for the file's only key. */
  static KeyStore.PrivateKeyEntry load(
      File file, String alias, String storePassword, String keyPassword)
      throws GeneralSecurityException {
    KeyStore store = open(file, storePassword);
    String chosen = choose(store, alias);
    try {
      return (KeyStore.PrivateKeyEntry)
          store.getEntry(chosen, new KeyStore.PasswordProtection(keyPassword.toCharArray()));
    } catch (UnrecoverableKeyException e) {
      throw new KeyStoreException("the password of the key '" + chosen + "' is wrong");
    }
  }

  private static KeyStore open(File file, String password) throws GeneralSecurityException {
    try {
      return KeyStore.getInstance(file, password.toCharArray());
    } catch (IOException | KeyStoreException e) {
      throw new KeyStoreException(
          e.getCause() instanceof UnrecoverableKeyException
              ? "the keystore's password is wrong"
              : "it is not a JKS or PKCS#12 keystore");
    }
  }

  private static String choose(KeyStore store, String alias) throws KeyStoreException {
    if (!alias.isEmpty() && store.entryInstanceOf(alias, KeyStore.PrivateKeyEntry.class)) {
      return alias;
    }
    List<String> keys = new ArrayList<>();
    for (String candidate : Collections.list(store.aliases())) {
      if (store.entryInstanceOf(candidate, KeyStore.PrivateKeyEntry.class)) {
        keys.add(candidate);
      }
    }
    if (keys.isEmpty()) {
      throw new KeyStoreException("it holds no private key");
    }
    if (alias.isEmpty() && keys.size() == 1) {
      return keys.get(0);
    }
    Collections.sort(keys);
    String problem = alias.isEmpty() ? "it holds several keys" : "it has no key '" + alias + "'";
    throw new KeyStoreException(
        problem + ". Give one of these aliases: " + String.join(", ", keys));
  }
}
