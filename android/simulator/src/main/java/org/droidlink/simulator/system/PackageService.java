package org.droidlink.simulator.system;

import android.content.ComponentName;
import android.content.Intent;
import android.content.pm.ActivityInfo;
import android.content.pm.ApplicationInfo;
import android.content.pm.FeatureInfo;
import android.content.pm.IPackageInstaller;
import android.content.pm.IPackageManager;
import android.content.pm.InstallSourceInfo;
import android.content.pm.PackageInfo;
import android.content.pm.PackageManager;
import android.content.pm.PackageParser;
import android.content.pm.ParceledListSlice;
import android.content.pm.ProviderInfo;
import android.content.pm.ResolveInfo;
import android.content.pm.ServiceInfo;
import android.content.pm.Signature;
import android.content.pm.SigningDetails;
import android.content.pm.SigningInfo;
import android.os.Build;
import android.os.Parcelable;
import android.os.Process;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.droidlink.simulator.app.Permissions;
import org.droidlink.simulator.platform.FrameworkState;

/** The package manager of a phone that has the app, and one other app for every common action. */
@SuppressWarnings("deprecation") // PackageParser; see InstalledApp.
final class PackageService extends IPackageManager.Default {
  /** Stands for the browser, the dialler and the like. */
  static final String OTHER_APP = "org.droidlink.other";

  private static final String PERMISSION_CONTROLLER = "com.android.permissioncontroller";

  /** Hardware that is not simulated is reported missing, so that apps do without it. */
  private static final Set<String> FEATURES =
      Set.of(
          PackageManager.FEATURE_FAKETOUCH,
          PackageManager.FEATURE_SCREEN_LANDSCAPE,
          PackageManager.FEATURE_SCREEN_PORTRAIT,
          PackageManager.FEATURE_TOUCHSCREEN,
          PackageManager.FEATURE_TOUCHSCREEN_MULTITOUCH,
          PackageManager.FEATURE_WEBVIEW,
          PackageManager.FEATURE_WIFI);

  private final Components components;
  private final PackageParser.Package manifest;
  private final Supplier<Signature[]> signatures;

  PackageService(Components components, Supplier<Signature[]> signatures) {
    this.components = components;
    this.manifest = components.manifest;
    this.signatures = signatures;
  }

  int check(String permission) {
    return Permissions.isGranted(permission)
        ? PackageManager.PERMISSION_GRANTED
        : PackageManager.PERMISSION_DENIED;
  }

  @Override
  public int checkPermission(String permission, String packageName, int user) {
    return check(permission);
  }

  @Override
  public int checkUidPermission(String permission, int uid) {
    return check(permission);
  }

  @Override
  public String getPermissionControllerPackageName() {
    return PERMISSION_CONTROLLER;
  }

  @Override
  public PackageInfo getPackageInfo(String packageName, long flags, int user) {
    PackageInfo info = new PackageInfo();
    info.packageName = packageName;
    info.applicationInfo = getApplicationInfo(packageName, flags, user);
    if (!components.isOurs(packageName)) {
      info.versionName = Build.VERSION.RELEASE;
      return info.applicationInfo == null ? null : info;
    }
    info.setLongVersionCode(manifest.getLongVersionCode());
    info.versionName = manifest.mVersionName;
    info.splitNames = manifest.splitNames;
    info.firstInstallTime = components.installedAt;
    info.lastUpdateTime = components.installedAt;
    if ((flags & PackageManager.GET_ACTIVITIES) != 0) {
      info.activities =
          manifest.activities.stream().map(components::describe).toArray(ActivityInfo[]::new);
    }
    if ((flags & PackageManager.GET_RECEIVERS) != 0) {
      info.receivers =
          manifest.receivers.stream().map(components::describe).toArray(ActivityInfo[]::new);
    }
    if ((flags & PackageManager.GET_SERVICES) != 0) {
      info.services =
          manifest.services.stream().map(components::describe).toArray(ServiceInfo[]::new);
    }
    if ((flags & PackageManager.GET_PROVIDERS) != 0) {
      info.providers =
          manifest.providers.stream().map(components::describe).toArray(ProviderInfo[]::new);
    }
    if ((flags & PackageManager.GET_PERMISSIONS) != 0) {
      info.requestedPermissions = manifest.requestedPermissions.toArray(new String[0]);
      info.requestedPermissionsFlags =
          Arrays.stream(info.requestedPermissions)
              .mapToInt(
                  it -> Permissions.isGranted(it) ? PackageInfo.REQUESTED_PERMISSION_GRANTED : 0)
              .toArray();
    }
    if ((flags & (PackageManager.GET_SIGNATURES | PackageManager.GET_SIGNING_CERTIFICATES)) != 0) {
      info.signatures = signatures.get();
      int scheme = SigningDetails.SignatureSchemeVersion.SIGNING_BLOCK_V2;
      info.signingInfo = new SigningInfo(new SigningDetails(info.signatures, scheme, null, null));
    }
    return info;
  }

  @Override
  public ApplicationInfo getApplicationInfo(String packageName, long flags, int user) {
    if (components.isOurs(packageName)) {
      return components.application();
    }
    if (!"android".equals(packageName) && !OTHER_APP.equals(packageName)) {
      return null;
    }
    ApplicationInfo info = new ApplicationInfo();
    info.packageName = packageName;
    info.nonLocalizedLabel = "Android";
    info.flags = ApplicationInfo.FLAG_SYSTEM | ApplicationInfo.FLAG_INSTALLED;
    info.uid = Process.SYSTEM_UID;
    return info;
  }

  @Override
  public ParceledListSlice<PackageInfo> getInstalledPackages(long flags, int user) {
    return slice(List.of(getPackageInfo(manifest.packageName, flags, user)));
  }

  @Override
  public ParceledListSlice<ApplicationInfo> getInstalledApplications(long flags, int user) {
    return slice(List.of(components.application()));
  }

  @Override
  public boolean isPackageAvailable(String packageName, int user) {
    return components.isOurs(packageName);
  }

  @Override
  public int getPackageUid(String packageName, long flags, int user) {
    return components.isOurs(packageName) ? FrameworkState.UID : -1;
  }

  @Override
  public String[] getPackagesForUid(int uid) {
    return uid == FrameworkState.UID ? new String[] {manifest.packageName} : null;
  }

  @Override
  public String getNameForUid(int uid) {
    return uid == FrameworkState.UID ? manifest.packageName : null;
  }

  @Override
  public int getTargetSdkVersion(String packageName) {
    return components.isOurs(packageName) ? manifest.applicationInfo.targetSdkVersion : -1;
  }

  @Override
  public InstallSourceInfo getInstallSourceInfo(String packageName, int user) {
    return components.isOurs(packageName) ? new InstallSourceInfo(null, null, null, null) : null;
  }

  @Override
  public ActivityInfo getActivityInfo(ComponentName name, long flags, int user) {
    ResolveInfo found = first(components.activities(new Intent().setComponent(name), null, flags));
    return found == null ? null : found.activityInfo;
  }

  @Override
  public ActivityInfo getReceiverInfo(ComponentName name, long flags, int user) {
    ResolveInfo found = first(components.receivers(new Intent().setComponent(name), null, flags));
    return found == null ? null : found.activityInfo;
  }

  @Override
  public ServiceInfo getServiceInfo(ComponentName name, long flags, int user) {
    ResolveInfo found = first(components.services(new Intent().setComponent(name), null, flags));
    return found == null ? null : found.serviceInfo;
  }

  @Override
  public ProviderInfo getProviderInfo(ComponentName name, long flags, int user) {
    ResolveInfo found = first(components.providers(new Intent().setComponent(name), null, flags));
    return found == null ? null : found.providerInfo;
  }

  @Override
  public ResolveInfo resolveIntent(Intent intent, String type, long flags, int user) {
    return first(queryIntentActivities(intent, type, flags, user).getList());
  }

  @Override
  public ParceledListSlice<ResolveInfo> queryIntentActivities(
      Intent intent, String type, long flags, int user) {
    List<ResolveInfo> found = components.activities(intent, type, flags);
    if (isCommonAction(intent)) {
      ResolveInfo other = new ResolveInfo();
      other.activityInfo = new ActivityInfo();
      other.activityInfo.packageName = OTHER_APP;
      other.activityInfo.name = OTHER_APP + ".Activity";
      other.activityInfo.exported = true;
      other.activityInfo.applicationInfo = getApplicationInfo(OTHER_APP, 0, user);
      found.add(other);
    }
    return slice(found);
  }

  private static boolean isCommonAction(Intent intent) {
    String action = intent.getAction();
    return intent.getComponent() == null
        && intent.getPackage() == null
        && action != null
        && action.matches("android\\.(intent\\.action|media\\.action|settings)\\..*")
        && !action.equals(Intent.ACTION_MAIN)
        && !action.equals(Intent.ACTION_PROCESS_TEXT);
  }

  @Override
  public ParceledListSlice<ResolveInfo> queryIntentReceivers(
      Intent intent, String type, long flags, int user) {
    return slice(components.receivers(intent, type, flags));
  }

  @Override
  public ResolveInfo resolveService(Intent intent, String type, long flags, int user) {
    return first(components.services(intent, type, flags));
  }

  @Override
  public ParceledListSlice<ResolveInfo> queryIntentServices(
      Intent intent, String type, long flags, int user) {
    return slice(components.services(intent, type, flags));
  }

  @Override
  public ParceledListSlice<ResolveInfo> queryIntentContentProviders(
      Intent intent, String type, long flags, int user) {
    return slice(components.providers(intent, type, flags));
  }

  @Override
  public ProviderInfo resolveContentProvider(String authority, long flags, int user) {
    return components.provider(authority);
  }

  @Override
  public int getComponentEnabledSetting(ComponentName name, int user) {
    return components.enabledSetting(name);
  }

  @Override
  public void setComponentEnabledSetting(
      ComponentName name, int state, int flags, int user, String caller) {
    components.setEnabledSetting(name, state);
  }

  @Override
  public void setComponentEnabledSettings(
      List<PackageManager.ComponentEnabledSetting> settings, int user, String caller) {
    settings.forEach(
        it -> components.setEnabledSetting(it.getComponentName(), it.getEnabledState()));
  }

  @Override
  public boolean hasSystemFeature(String name, int version) {
    return name != null && FEATURES.contains(name);
  }

  @Override
  public ParceledListSlice<FeatureInfo> getSystemAvailableFeatures() {
    List<FeatureInfo> features = new ArrayList<>();
    for (String name : FEATURES) {
      FeatureInfo feature = new FeatureInfo();
      feature.name = name;
      features.add(feature);
    }
    return slice(features);
  }

  @Override
  public IPackageInstaller getPackageInstaller() {
    return new IPackageInstaller.Default();
  }

  @Override
  public String[] getSystemSharedLibraryNames() {
    return new String[] {"org.apache.http.legacy"};
  }

  private static <T extends Parcelable> ParceledListSlice<T> slice(List<T> items) {
    return new ParceledListSlice<>(new ArrayList<>(items));
  }

  private static <T> T first(List<T> items) {
    return items.isEmpty() ? null : items.get(0);
  }
}
