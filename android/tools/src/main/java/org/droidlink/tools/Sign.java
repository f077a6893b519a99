package org.droidlink.tools;

import com.android.apksig.ApkSigner;
import com.android.apksig.KeyConfig;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/**
 * Signs aligned APKs or a bundle in place, and prints the certificate's fingerprint.
 *
 * <p>Arguments: keystore, alias, store password, key password; then for each file its path, whether
 * to sign with v1 and with v2, and its minSdk.
 */
public final class Sign {
  private Sign() {}

  /** See {@link Tool} for how it is called. */
  public static void main(String[] unused) {
    Tool.run(Sign::sign);
  }

  private static String sign(List<String> arguments) throws Exception {
    KeyStore.PrivateKeyEntry key =
        Keystores.load(
            new File(arguments.get(0)), arguments.get(1), arguments.get(2), arguments.get(3));
    List<X509Certificate> chain =
        Arrays.stream(key.getCertificateChain()).map(X509Certificate.class::cast).toList();
    ApkSigner.SignerConfig signer =
        new ApkSigner.SignerConfig.Builder("CERT", new KeyConfig.Jca(key.getPrivateKey()), chain)
            .build();
    for (int at = 4; at < arguments.size(); at += 4) {
      File file = new File(arguments.get(at));
      File signed = new File(file + ".signed");
      new ApkSigner.Builder(List.of(signer))
          .setInputApk(file)
          .setOutputApk(signed)
          .setV1SigningEnabled(Boolean.parseBoolean(arguments.get(at + 1)))
          .setV2SigningEnabled(Boolean.parseBoolean(arguments.get(at + 2)))
          // v3 adds only key rotation, which needs a lineage that we are not given.
          .setV3SigningEnabled(false)
          .setV4SigningEnabled(false)
          .setMinSdkVersion(Integer.parseInt(arguments.get(at + 3)))
          .setAlignmentPreserved(true)
          .build()
          .sign();
      Files.move(signed.toPath(), file.toPath(), StandardCopyOption.REPLACE_EXISTING);
    }
    byte[] digest = MessageDigest.getInstance("SHA-256").digest(chain.get(0).getEncoded());
    return HexFormat.ofDelimiter(":").withUpperCase().formatHex(digest);
  }
}
