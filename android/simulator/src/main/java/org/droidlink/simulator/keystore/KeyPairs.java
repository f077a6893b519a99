package org.droidlink.simulator.keystore;

import android.security.keystore.KeyGenParameterSpec;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.InvalidAlgorithmParameterException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyPairGeneratorSpi;
import java.security.ProviderException;
import java.security.SecureRandom;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Date;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.DERBitString;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x509.Time;
import org.bouncycastle.asn1.x509.V3TBSCertificateGenerator;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;

/** Generates a key pair into the key store. */
final class KeyPairs extends KeyPairGeneratorSpi {
  private static final long YEAR_2048 = 2_461_449_600_000L;

  private final String algorithm;
  private String alias;
  private int bits;

  KeyPairs(String algorithm) {
    this.algorithm = algorithm;
  }

  @Override
  public void initialize(int bits, SecureRandom random) {
    throw new IllegalArgumentException("a KeyGenParameterSpec is required");
  }

  @Override
  @SuppressWarnings("deprecation") // Apps from before Android 6 use KeyPairGeneratorSpec.
  public void initialize(AlgorithmParameterSpec parameters, SecureRandom random)
      throws InvalidAlgorithmParameterException {
    if (parameters instanceof KeyGenParameterSpec spec) {
      alias = spec.getKeystoreAlias();
      bits = spec.getKeySize();
    } else if (parameters instanceof android.security.KeyPairGeneratorSpec spec) {
      alias = spec.getKeystoreAlias();
      bits = spec.getKeySize();
    } else {
      throw new InvalidAlgorithmParameterException("a KeyGenParameterSpec is required");
    }
  }

  @Override
  public KeyPair generateKeyPair() {
    try {
      KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
      generator.initialize(bits > 0 ? bits : algorithm.equals("RSA") ? 2048 : 256);
      KeyPair pair = generator.generateKeyPair();
      new SoftwareKeyStore().put(alias, pair.getPrivate(), certificateFor(pair));
      return pair;
    } catch (GeneralSecurityException | IOException e) {
      throw new ProviderException("cannot generate a key pair", e);
    }
  }

  /** It only carries the public key. Android too leaves it unsigned for a key that may not sign. */
  private static Certificate certificateFor(KeyPair pair)
      throws GeneralSecurityException, IOException {
    X500Name name = new X500Name("CN=Android Keystore Key");
    AlgorithmIdentifier signature = new AlgorithmIdentifier(X9ObjectIdentifiers.ecdsa_with_SHA256);
    V3TBSCertificateGenerator content = new V3TBSCertificateGenerator();
    content.setSerialNumber(new ASN1Integer(1));
    content.setIssuer(name);
    content.setSubject(name);
    content.setStartDate(new Time(new Date(0)));
    content.setEndDate(new Time(new Date(YEAR_2048)));
    content.setSignature(signature);
    content.setSubjectPublicKeyInfo(
        SubjectPublicKeyInfo.getInstance(pair.getPublic().getEncoded()));
    ASN1Encodable[] parts = {
      content.generateTBSCertificate(), signature, new DERBitString(new byte[1])
    };
    byte[] encoded = new DERSequence(parts).getEncoded();
    return CertificateFactory.getInstance("X.509")
        .generateCertificate(new ByteArrayInputStream(encoded));
  }
}
