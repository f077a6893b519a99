package org.droidlink.simulator.keystore;

import android.security.keystore.KeyGenParameterSpec;
import java.security.InvalidAlgorithmParameterException;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import javax.crypto.KeyGeneratorSpi;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;

/** Generates a secret key into the key store. */
final class SecretKeys extends KeyGeneratorSpi {
  private static final int DEFAULT_BITS = 256;

  private final String algorithm;
  private KeyGenParameterSpec spec;

  SecretKeys(String algorithm) {
    this.algorithm = algorithm;
  }

  @Override
  protected void engineInit(AlgorithmParameterSpec parameters, SecureRandom random)
      throws InvalidAlgorithmParameterException {
    if (!(parameters instanceof KeyGenParameterSpec given)) {
      throw new InvalidAlgorithmParameterException("a KeyGenParameterSpec is required");
    }
    spec = given;
  }

  @Override
  protected void engineInit(SecureRandom random) {
    throw new UnsupportedOperationException("a KeyGenParameterSpec is required");
  }

  @Override
  protected void engineInit(int bits, SecureRandom random) {
    engineInit(random);
  }

  @Override
  protected SecretKey engineGenerateKey() {
    byte[] material =
        new byte[(spec.getKeySize() > 0 ? spec.getKeySize() : DEFAULT_BITS) / Byte.SIZE];
    new SecureRandom().nextBytes(material);
    SecretKey key = new SecretKeySpec(material, algorithm);
    new SoftwareKeyStore().put(spec.getKeystoreAlias(), key);
    return key;
  }
}
