package org.droidlink.simulator.system;

import android.content.ComponentName;
import android.content.Intent;
import android.content.IntentFilter;
import android.content.pm.ActivityInfo;
import android.content.pm.ApplicationInfo;
import android.content.pm.ComponentInfo;
import android.content.pm.PackageManager;
import android.content.pm.PackageParser;
import android.content.pm.ProviderInfo;
import android.content.pm.ResolveInfo;
import android.content.pm.ServiceInfo;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The components of an installation: which are enabled, and which an intent matches. */
@SuppressWarnings("deprecation") // PackageParser; see InstalledApp.
public final class Components {
  final PackageParser.Package manifest;
  final long installedAt = System.currentTimeMillis();
  private final Map<String, Integer> enabledSettings = new ConcurrentHashMap<>();

  /** Starts with every component as the manifest has it. */
  public Components(PackageParser.Package manifest) {
    this.manifest = manifest;
  }

  /** A copy that the app may change. */
  public ApplicationInfo application() {
    ApplicationInfo info = new ApplicationInfo(manifest.applicationInfo);
    info.metaData = manifest.mAppMetaData;
    return info;
  }

  /** The providers of the main process, in the order in which Android creates them. */
  public List<ProviderInfo> startupProviders() {
    return manifest.providers.stream()
        .filter(it -> isEnabled(it.info) && isInMainProcess(it.info))
        .map(this::describe)
        .sorted(Comparator.comparingInt(it -> -it.initOrder))
        .toList();
  }

  boolean isOurs(String packageName) {
    return manifest.packageName.equals(packageName);
  }

  int enabledSetting(ComponentName name) {
    return enabledSettings.getOrDefault(
        name.getClassName(), PackageManager.COMPONENT_ENABLED_STATE_DEFAULT);
  }

  void setEnabledSetting(ComponentName name, int state) {
    enabledSettings.put(name.getClassName(), state);
  }

  List<ResolveInfo> activities(Intent intent, String type, long flags) {
    return resolve(manifest.activities, intent, type, flags);
  }

  List<ResolveInfo> receivers(Intent intent, String type, long flags) {
    return resolve(manifest.receivers, intent, type, flags);
  }

  List<ResolveInfo> services(Intent intent, String type, long flags) {
    return resolve(manifest.services, intent, type, flags);
  }

  List<ResolveInfo> providers(Intent intent, String type, long flags) {
    return resolve(manifest.providers, intent, type, flags);
  }

  ProviderInfo provider(String authority) {
    return manifest.providers.stream()
        .filter(
            it -> isEnabled(it.info) && List.of(it.info.authority.split(";")).contains(authority))
        .map(this::describe)
        .findFirst()
        .orElse(null);
  }

  ActivityInfo describe(PackageParser.Activity activity) {
    return complete(new ActivityInfo(activity.info), activity);
  }

  ServiceInfo describe(PackageParser.Service service) {
    return complete(new ServiceInfo(service.info), service);
  }

  ProviderInfo describe(PackageParser.Provider provider) {
    return complete(new ProviderInfo(provider.info), provider);
  }

  private <T extends ComponentInfo> T complete(T info, PackageParser.Component<?> parsed) {
    info.metaData = parsed.metaData;
    info.applicationInfo = application();
    return info;
  }

  private boolean isInMainProcess(ComponentInfo info) {
    return info.processName == null || isOurs(info.processName);
  }

  private boolean isEnabled(ComponentInfo info) {
    int setting = enabledSetting(info.getComponentName());
    return setting == PackageManager.COMPONENT_ENABLED_STATE_DEFAULT
        ? info.enabled
        : setting == PackageManager.COMPONENT_ENABLED_STATE_ENABLED;
  }

  private List<ResolveInfo> resolve(
      List<? extends PackageParser.Component<?>> candidates,
      Intent intent,
      String type,
      long flags) {
    Intent wanted = intent.getSelector() == null ? intent : intent.getSelector();
    ComponentName name = intent.getComponent();
    String packageName = name == null ? wanted.getPackage() : name.getPackageName();
    List<ResolveInfo> found = new ArrayList<>();
    if (packageName != null && !isOurs(packageName)) {
      return found;
    }
    for (PackageParser.Component<?> candidate : candidates) {
      IntentFilter filter = name == null ? bestFilter(candidate, wanted, type, flags) : null;
      if (filter != null || name != null && name.getClassName().equals(candidate.className)) {
        ResolveInfo match = match(candidate, filter);
        if (isEnabled(match.getComponentInfo())
            || (flags & PackageManager.MATCH_DISABLED_COMPONENTS) != 0) {
          found.add(match);
        }
      }
    }
    found.sort(Comparator.comparingInt(it -> -it.priority));
    return found;
  }

  private ResolveInfo match(PackageParser.Component<?> component, IntentFilter filter) {
    ResolveInfo match = new ResolveInfo();
    match.filter = filter;
    match.priority = filter == null ? 0 : filter.getPriority();
    if (component instanceof PackageParser.Activity activity) {
      match.activityInfo = describe(activity);
    } else if (component instanceof PackageParser.Service service) {
      match.serviceInfo = describe(service);
    } else {
      match.providerInfo = describe((PackageParser.Provider) component);
    }
    return match;
  }

  private static IntentFilter bestFilter(
      PackageParser.Component<?> component, Intent intent, String type, long flags) {
    if (intent.getAction() == null && intent.getData() == null && type == null) {
      return null;
    }
    boolean defaultOnly = (flags & PackageManager.MATCH_DEFAULT_ONLY) != 0;
    for (IntentFilter filter : component.intents) {
      if (matches(filter, intent, type)
          && (!defaultOnly || filter.hasCategory(Intent.CATEGORY_DEFAULT))) {
        return filter;
      }
    }
    return null;
  }

  static boolean matches(IntentFilter filter, Intent intent, String type) {
    return filter.match(
            intent.getAction(),
            type,
            intent.getScheme(),
            intent.getData(),
            intent.getCategories(),
            "")
        >= 0;
  }
}
