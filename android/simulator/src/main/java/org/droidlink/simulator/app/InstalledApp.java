package org.droidlink.simulator.app;

import android.content.pm.ActivityInfo;
import android.content.pm.ApplicationInfo;
import android.content.pm.PackageParser;
import android.content.pm.Signature;
import android.content.pm.SigningDetails;
import android.content.pm.parsing.result.ParseResult;
import android.content.pm.parsing.result.ParseTypeImpl;
import android.content.res.ApkAssets;
import android.content.res.XmlResourceParser;
import android.os.storage.StorageManager;
import android.util.apk.ApkSignatureVerifier;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.droidlink.simulator.platform.FrameworkState;
import org.xmlpull.v1.XmlPullParser;
import org.xmlpull.v1.XmlPullParserException;

/** One build of the app, parsed by Android's own package parser. */
@SuppressWarnings("deprecation") // Its successor needs the system server.
public final class InstalledApp {
  private static final String ANDROID = "http://schemas.android.com/apk/res/android";

  private final Path folder;
  private final PackageParser.Package manifest;
  private final AppCode code;
  private Signature[] signatures;

  /**
   * Reads a folder of APKs and translated jars. Both are taken in the order of their names. It
   * takes the place of {@code previous}, which may be null.
   */
  public InstalledApp(Path folder, InstalledApp previous)
      throws IOException, PackageParser.PackageParserException, XmlPullParserException {
    this.folder = folder;
    manifest = new PackageParser().parsePackage(folder.resolve("apk").toFile(), 0);
    List<String> libraries = manifest.usesLibraries == null ? List.of() : manifest.usesLibraries;
    List<File> jars = filesIn(folder.resolve("code"));
    boolean inherits = previous != null && previous.code.fits(jars, libraries);
    if (previous != null && !inherits) {
      previous.code.close();
    }
    code = inherits ? previous.code : new AppCode(libraries);
    code.open(jars, filesIn(folder.resolve("apk")));
    describeInstallation(manifest.applicationInfo);
    readNewerAttributes(manifest.applicationInfo);
    // Recording display lists is how frames are run, whatever the app prefers.
    manifest.activities.forEach(it -> it.info.flags |= ActivityInfo.FLAG_HARDWARE_ACCELERATED);
  }

  /** Where the build was read from. */
  public Path folder() {
    return folder;
  }

  /** The folder of its native libraries, which exists if it has any that can run. */
  public Path libraries() {
    return folder.resolve("lib");
  }

  /** The parsed manifest, which must not be changed. */
  public PackageParser.Package manifest() {
    return manifest;
  }

  /** The app's package name. */
  public String packageName() {
    return manifest.packageName;
  }

  /** The signers' certificates, read on first use. None if the APK's signature cannot be read. */
  public synchronized Signature[] signatures() {
    if (signatures == null) {
      ParseResult<SigningDetails> result =
          ApkSignatureVerifier.unsafeGetCertsWithoutVerification(
              ParseTypeImpl.forDefaultParsing(),
              manifest.baseCodePath,
              SigningDetails.SignatureSchemeVersion.JAR);
      signatures = result.isError() ? new Signature[0] : result.getResult().getSignatures();
    }
    return signatures.clone();
  }

  /** A loader in which none of the app's classes has been initialized. */
  public ClassLoader cleanLoader() {
    return code.cleanLoader();
  }

  /** Gives the next process classes of its own. */
  public void retireLoader() {
    code.retireLoader();
  }

  private void describeInstallation(ApplicationInfo info) {
    info.uid = FrameworkState.UID;
    info.flags |= ApplicationInfo.FLAG_INSTALLED | ApplicationInfo.FLAG_HARDWARE_ACCELERATED;
    // Android's scaling for the very oldest apps needs a compositor.
    info.flags |=
        ApplicationInfo.FLAG_SUPPORTS_SCREEN_DENSITIES
            | ApplicationInfo.FLAG_RESIZEABLE_FOR_SCREENS;
    info.setCodePath(manifest.codePath);
    info.setBaseCodePath(manifest.baseCodePath);
    info.setBaseResourcePath(manifest.baseCodePath);
    info.setSplitCodePaths(manifest.splitCodePaths);
    info.setSplitResourcePaths(manifest.splitCodePaths);
    info.splitNames = manifest.splitNames;
    info.privateFlags &= ~ApplicationInfo.PRIVATE_FLAG_ISOLATED_SPLIT_LOADING;
    info.splitDependencies = null;
    // They are, whatever the manifest says. Else SoLoader would ask our class loader for its paths.
    info.flags |= ApplicationInfo.FLAG_EXTRACT_NATIVE_LIBS;
    info.nativeLibraryDir = libraries().toString();
    info.dataDir = Storage.data(packageName()).toString();
    info.credentialProtectedDataDir = info.dataDir;
    info.deviceProtectedDataDir = Storage.deviceProtectedData(packageName()).toString();
    info.storageUuid = StorageManager.UUID_DEFAULT;
    info.processName = packageName();
  }

  /** Reads what came to the manifest after the parser was frozen. */
  private void readNewerAttributes(ApplicationInfo info)
      throws IOException, XmlPullParserException {
    try (XmlResourceParser xml =
        ApkAssets.loadFromPath(manifest.baseCodePath).openXml("AndroidManifest.xml")) {
      while (xml.next() != XmlPullParser.END_DOCUMENT) {
        if (xml.getEventType() == XmlPullParser.START_TAG && xml.getName().equals("application")) {
          boolean byDefault = info.targetSdkVersion >= 36;
          info.setEnableOnBackInvokedCallback(
              xml.getAttributeBooleanValue(ANDROID, "enableOnBackInvokedCallback", byDefault));
        }
      }
    }
  }

  private static List<File> filesIn(Path folder) throws IOException {
    File[] files = folder.toFile().listFiles();
    if (files == null) {
      throw new IOException("cannot list " + folder);
    }
    return Arrays.stream(files).sorted().toList();
  }
}
