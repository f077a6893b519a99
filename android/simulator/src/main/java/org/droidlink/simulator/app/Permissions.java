package org.droidlink.simulator.app;

import android.os.Build;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.droidlink.simulator.boot.JdkHooks;

/** Which of the runtime permissions in the app's manifest the user has yet to allow. */
public final class Permissions {
  private static final String PREFIX = "android.permission.";

  private static final List<String> STORAGE = named("READ_EXTERNAL_STORAGE WRITE_EXTERNAL_STORAGE");

  private static final List<String> NEARBY =
      named("BLUETOOTH_ADVERTISE BLUETOOTH_CONNECT BLUETOOTH_SCAN NEARBY_WIFI_DEVICES UWB_RANGING");

  private static final List<String> MEDIA =
      named(
          "READ_MEDIA_AUDIO READ_MEDIA_IMAGES READ_MEDIA_VIDEO READ_MEDIA_VISUAL_USER_SELECTED"
              + " ACCESS_MEDIA_LOCATION");

  /** Android's runtime permissions by group, each with the target from which an app must ask. */
  private static final Map<List<String>, Integer> GROUPS =
      Map.ofEntries(
          Map.entry(named("READ_CALENDAR WRITE_CALENDAR"), 23),
          Map.entry(named("READ_CALL_LOG WRITE_CALL_LOG PROCESS_OUTGOING_CALLS"), 23),
          Map.entry(named("CAMERA"), 23),
          Map.entry(named("READ_CONTACTS WRITE_CONTACTS GET_ACCOUNTS"), 23),
          Map.entry(named("ACCESS_COARSE_LOCATION ACCESS_FINE_LOCATION"), 23),
          Map.entry(named("RECORD_AUDIO"), 23),
          Map.entry(
              named("READ_PHONE_STATE READ_PHONE_NUMBERS CALL_PHONE ANSWER_PHONE_CALLS USE_SIP"),
              23),
          Map.entry(named("BODY_SENSORS"), 23),
          Map.entry(named("READ_SMS SEND_SMS RECEIVE_SMS RECEIVE_MMS RECEIVE_WAP_PUSH"), 23),
          Map.entry(STORAGE, 23),
          Map.entry(named("ACCESS_BACKGROUND_LOCATION"), 29),
          Map.entry(named("ACTIVITY_RECOGNITION"), 29),
          Map.entry(NEARBY, 31),
          Map.entry(named("BODY_SENSORS_BACKGROUND"), 33),
          Map.entry(named("POST_NOTIFICATIONS"), 33),
          Map.entry(MEDIA, 23));

  private static final SystemFile GRANTS = new SystemFile("permissions");

  private static final Set<String> WITHHELD = ConcurrentHashMap.newKeySet();
  private static volatile List<String> requested = List.of();
  private static volatile int targetSdk;

  private Permissions() {}

  /** Sets the state for a new process. Unless {@code mustAsk}, all that it requests is granted. */
  public static void enter(List<String> manifest, int target, boolean mustAsk) {
    requested = manifest;
    targetSdk = target;
    WITHHELD.clear();
    if (mustAsk) {
      GROUPS.forEach((group, since) -> WITHHELD.addAll(target >= since ? group : List.of()));
      WITHHELD.retainAll(manifest);
      GRANTS.read().forEach(WITHHELD::remove);
    }
    guardSharedStorage();
  }

  /** The full names of the platform's permissions in a list with spaces between them. */
  public static List<String> named(String names) {
    return Arrays.stream(names.split(" ")).map(name -> PREFIX + name).toList();
  }

  /** Whether the app has a permission. */
  public static boolean isGranted(String permission) {
    return requested.contains(permission) && !WITHHELD.contains(permission);
  }

  /** Whether the user would be asked for this permission. */
  public static boolean isWithheld(String permission) {
    return permission != null && WITHHELD.contains(permission);
  }

  /**
   * The permission for want of which a call fails that needs any one of {@code sufficient}, or
   * null. What the manifest lacks is not enforced, so that asking is all that differs from a crawl.
   */
  public static String lacking(List<String> sufficient) {
    if (WITHHELD.isEmpty() || sufficient.stream().anyMatch(Permissions::isGranted)) {
      return null;
    }
    return sufficient.stream().filter(WITHHELD::contains).findFirst().orElse(null);
  }

  /** Throws as Android does if the user has allowed none of {@code sufficient}. */
  public static void enforce(List<String> sufficient, String deed) {
    String lacking = lacking(sufficient);
    if (lacking != null) {
      throw new SecurityException("Permission Denial: " + deed + " requires " + lacking);
    }
  }

  /** Stores the user's consent to these permissions, and to what comes with them. */
  public static void grant(Collection<String> permissions) {
    permissions.stream()
        .filter(Permissions::isWithheld)
        .flatMap(Permissions::withImplied)
        .toList()
        .forEach(WITHHELD::remove);
    GRANTS.write(requested.stream().filter(Permissions::isGranted).toList());
    guardSharedStorage();
  }

  private static Stream<String> withImplied(String permission) {
    if (STORAGE.contains(permission) && targetSdk < Build.VERSION_CODES.TIRAMISU) {
      return Stream.concat(STORAGE.stream(), MEDIA.stream());
    }
    // Before Android 8, one permission brought its whole group.
    boolean bringsGroup =
        targetSdk < Build.VERSION_CODES.O || permission.endsWith(".ACCESS_FINE_LOCATION");
    return bringsGroup
        ? GROUPS.keySet().stream().filter(it -> it.contains(permission)).flatMap(List::stream)
        : Stream.of(permission);
  }

  /** From target 30 on, an app makes and reads its own files there without a permission. */
  private static void guardSharedStorage() {
    boolean closed = targetSdk < Build.VERSION_CODES.R && lacking(STORAGE) != null;
    JdkHooks.closeSharedStorage(closed ? Storage.shared() + "/" : null);
  }
}
