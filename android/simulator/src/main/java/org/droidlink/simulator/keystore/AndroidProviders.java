package org.droidlink.simulator.keystore;

import java.security.Provider;
import java.security.Security;
import java.util.List;
import org.bouncycastle.jce.provider.BouncyCastleProvider;

/** Adds the security providers that apps ask for by their Android names. */
public final class AndroidProviders {
  private static final List<String> JDK_PROVIDERS =
      List.of("SUN", "SunJCE", "SunRsaSign", "SunEC", "SunJSSE");

  private AndroidProviders() {}

  /** They come after the JDK's, and so serve only what it lacks, such as PKCS7 padding. */
  public static void install() {
    Security.addProvider(new KeyStoreProvider());
    Security.addProvider(new Alias("BC", List.of()));
    Security.addProvider(new Alias("AndroidOpenSSL", JDK_PROVIDERS));
    Security.addProvider(new Alias("AndroidKeyStoreBCWorkaround", JDK_PROVIDERS));
  }

  /** Serves from the named providers, and else from Bouncy Castle. */
  @SuppressWarnings("serial") // Never serialized.
  private static final class Alias extends Provider {
    private final List<String> preferred;

    Alias(String name, List<String> preferred) {
      super(name, "1", "Stands in for Android's " + name);
      this.preferred = preferred;
    }

    @Override
    public Service getService(String type, String algorithm) {
      if (type.equals("KeyManagerFactory") && algorithm.equalsIgnoreCase("X509")) {
        return getService(type, "PKIX");
      }
      for (String name : preferred) {
        Provider provider = Security.getProvider(name);
        Service service = provider == null ? null : provider.getService(type, algorithm);
        if (service != null) {
          return service;
        }
      }
      return BouncyCastle.PROVIDER.getService(type, algorithm);
    }
  }

  /** Takes a while to load, and most apps never need it. */
  private static final class BouncyCastle {
    static final Provider PROVIDER = new BouncyCastleProvider();
  }
}
