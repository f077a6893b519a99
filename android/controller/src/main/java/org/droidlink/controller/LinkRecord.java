package org.droidlink.controller;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.Signature;
import java.security.SignatureException;
import java.security.spec.X509EncodedKeySpec;

/** A record whose signature holds, and that is meant for this app and this URL. */
final class LinkRecord {
  static final String FILE_NAME = "link.bin";

  /** Whether the steps were recorded on a later version of the app than this one. */
  final boolean needsUpdate;

  /** The steps or the template, as JSON; null unless they fit this version of the app. */
  final String steps;

  /** Checks the signature before it reads anything that is signed. */
  LinkRecord(byte[] file, LinkTable app, LinkId id) throws IOException, GeneralSecurityException {
    FieldReader envelope = new FieldReader(new ByteArrayInputStream(file));
    byte[] magic = envelope.expect("DLR1");
    byte[] signature = envelope.bytes();
    byte[] signed = envelope.bytes();
    Signature verifier = Signature.getInstance("SHA256withECDSA");
    verifier.initVerify(
        KeyFactory.getInstance("EC").generatePublic(new X509EncodedKeySpec(app.publicKey)));
    verifier.update(magic);
    verifier.update(signed);
    if (envelope.read() >= 0 || !verifier.verify(signature)) {
      throw new SignatureException("The record is not signed with this app's key");
    }

    FieldReader body = new FieldReader(new ByteArrayInputStream(signed));
    if (!body.text().equals(app.packageName)
        || !body.text().equals(app.baseUrl)
        || !body.text().equals(id.toString())) {
      throw new SignatureException("The record is for another app or URL");
    }
    long firstVersion = body.readLong();
    long lastVersion = body.readLong();
    needsUpdate = app.versionCode < firstVersion;
    steps = needsUpdate || app.versionCode > lastVersion ? null : body.text();
  }
}
