package org.droidlink.simulator.keystore;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyStore;
import java.security.KeyStoreSpi;
import java.security.PrivateKey;
import java.security.ProviderException;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.Enumeration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import javax.crypto.SecretKey;
import org.droidlink.simulator.app.Storage;
import org.droidlink.simulator.boot.Launcher;
import org.droidlink.simulator.kernel.ThreadHooks;

/** A key store without passwords that saves every change at once, as Android's does. */
class SoftwareKeyStore extends KeyStoreSpi {
  /** A key, a chain of certificates, or both. */
  @SuppressWarnings("serial") // Both are serializable, and only this build reads the file.
  private record Item(Key key, Certificate[] chain, Date created) implements Serializable {}

  private static final Path AUTHORITIES = Launcher.path("droidlink.authorities");
  private static final Item MISSING = new Item(null, null, null);

  /** The authorities that the JDK trusts and those of the run, in the place of the phone's. */
  static KeyStoreSpi trustedCertificates() {
    Map<String, Item> items = new TreeMap<>();
    Path file = Path.of(System.getProperty("java.home"), "lib/security/cacerts");
    try (InputStream in = Files.newInputStream(file)) {
      // Probing for the file's type would create this store again.
      KeyStore trusted = KeyStore.getInstance("JKS");
      trusted.load(in, null);
      for (String alias : Collections.list(trusted.aliases())) {
        items.put(
            "system:" + alias,
            new Item(null, new Certificate[] {trusted.getCertificate(alias)}, new Date(0)));
      }
      for (Certificate own : authoritiesOfRun()) {
        items.put(
            "system:run" + items.size(), new Item(null, new Certificate[] {own}, new Date(0)));
      }
    } catch (IOException | GeneralSecurityException e) {
      throw new ProviderException("cannot read the trusted certificates", e);
    }
    return new SoftwareKeyStore() {
      @Override
      Map<String, Item> items() {
        return items;
      }
    };
  }

  private static List<Certificate> authoritiesOfRun() throws IOException, CertificateException {
    CertificateFactory factory = CertificateFactory.getInstance("X.509");
    List<Certificate> all = new ArrayList<>();
    for (String pem : Files.readString(AUTHORITIES).split("(?=-----BEGIN)")) {
      try {
        byte[] bytes = pem.getBytes(StandardCharsets.US_ASCII);
        all.add(factory.generateCertificate(new ByteArrayInputStream(bytes)));
      } catch (CertificateException tooStrangeForJava) {
        continue;
      }
    }
    return all;
  }

  void put(String alias, Key key, Certificate... chain) {
    change(
        items ->
            items.put(
                alias,
                new Item(key, chain == null || chain.length == 0 ? null : chain, new Date())));
  }

  @SuppressWarnings("unchecked") // The file holds what change wrote.
  Map<String, Item> items() {
    synchronized (SoftwareKeyStore.class) {
      if (!Files.exists(file())) {
        return new TreeMap<>();
      }
      try (ObjectInputStream in = new ObjectInputStream(Files.newInputStream(file()))) {
        // As the app, this thread would look for our classes in the app's loader.
        return (Map<String, Item>) ThreadHooks.outsideApp(in::readObject);
      } catch (Exception e) {
        throw new ProviderException("cannot read the key store", e);
      }
    }
  }

  private void change(Consumer<Map<String, Item>> change) {
    synchronized (SoftwareKeyStore.class) {
      Map<String, Item> items = items();
      change.accept(items);
      try (ObjectOutputStream out = new ObjectOutputStream(Files.newOutputStream(file()))) {
        out.writeObject(items);
      } catch (IOException e) {
        throw new ProviderException("cannot write the key store", e);
      }
    }
  }

  private static Path file() {
    return Storage.system().resolve("keystore");
  }

  private Item item(String alias) {
    return items().getOrDefault(alias, MISSING);
  }

  @Override
  public Key engineGetKey(String alias, char[] password) {
    return item(alias).key;
  }

  @Override
  public KeyStore.Entry engineGetEntry(String alias, KeyStore.ProtectionParameter protection) {
    Item item = item(alias);
    if (item.key instanceof SecretKey secret) {
      return new KeyStore.SecretKeyEntry(secret);
    } else if (item.key != null) {
      return new KeyStore.PrivateKeyEntry((PrivateKey) item.key, item.chain);
    }
    return item.chain == null ? null : new KeyStore.TrustedCertificateEntry(item.chain[0]);
  }

  @Override
  public void engineSetEntry(
      String alias, KeyStore.Entry entry, KeyStore.ProtectionParameter protection) {
    if (entry instanceof KeyStore.SecretKeyEntry secret) {
      put(alias, secret.getSecretKey());
    } else if (entry instanceof KeyStore.PrivateKeyEntry pair) {
      put(alias, pair.getPrivateKey(), pair.getCertificateChain());
    } else {
      put(alias, null, ((KeyStore.TrustedCertificateEntry) entry).getTrustedCertificate());
    }
  }

  @Override
  public Certificate[] engineGetCertificateChain(String alias) {
    return item(alias).chain;
  }

  @Override
  public Certificate engineGetCertificate(String alias) {
    Certificate[] chain = item(alias).chain;
    return chain == null ? null : chain[0];
  }

  @Override
  public Date engineGetCreationDate(String alias) {
    return item(alias).created;
  }

  @Override
  public void engineSetKeyEntry(String alias, Key key, char[] password, Certificate[] chain) {
    put(alias, key, chain);
  }

  @Override
  public void engineSetKeyEntry(String alias, byte[] key, Certificate[] chain) {
    throw new UnsupportedOperationException("Android's key store takes no encoded keys");
  }

  @Override
  public void engineSetCertificateEntry(String alias, Certificate certificate) {
    put(alias, null, certificate);
  }

  @Override
  public void engineDeleteEntry(String alias) {
    change(items -> items.remove(alias));
  }

  @Override
  public Enumeration<String> engineAliases() {
    return Collections.enumeration(items().keySet());
  }

  @Override
  public boolean engineContainsAlias(String alias) {
    return items().containsKey(alias);
  }

  @Override
  public int engineSize() {
    return items().size();
  }

  @Override
  public boolean engineIsKeyEntry(String alias) {
    return item(alias).key != null;
  }

  @Override
  public boolean engineIsCertificateEntry(String alias) {
    Item item = item(alias);
    return item.key == null && item.chain != null;
  }

  @Override
  public String engineGetCertificateAlias(Certificate certificate) {
    return items().entrySet().stream()
        .filter(it -> it.getValue().chain != null && it.getValue().chain[0].equals(certificate))
        .map(Map.Entry::getKey)
        .findFirst()
        .orElse(null);
  }

  @Override
  public void engineStore(OutputStream out, char[] password) {
    throw new UnsupportedOperationException("Android's key store cannot be exported");
  }

  @Override
  public void engineLoad(InputStream in, char[] password) {}

  @Override
  public void engineLoad(KeyStore.LoadStoreParameter parameter) {}
}
