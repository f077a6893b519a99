package org.droidlink.simulator.system;

import android.app.ContentProviderHolder;
import android.content.ContentProvider;
import android.content.ContentValues;
import android.content.IContentService;
import android.content.pm.ProviderInfo;
import android.database.Cursor;
import android.database.IContentObserver;
import android.database.MatrixCursor;
import android.net.Uri;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.droidlink.simulator.app.Permissions;

/** Finds content providers, and tells observers of changes. The phone's own providers are empty. */
final class ContentService extends IContentService.Default {
  private static final Set<String> SYSTEM_AUTHORITIES =
      Set.of(
          "call_log",
          "com.android.calendar",
          "com.android.contacts",
          "contacts",
          "downloads",
          "media",
          "mms",
          "mms-sms",
          "settings",
          "sms",
          "user_dictionary");

  private static final Access CONTACTS = new Access("READ_CONTACTS", "WRITE_CONTACTS");
  private static final Access MESSAGES = new Access("READ_SMS", "READ_SMS");
  private static final Map<String, Access> PROTECTED =
      Map.of(
          "call_log", new Access("READ_CALL_LOG", "WRITE_CALL_LOG"),
          "com.android.calendar", new Access("READ_CALENDAR", "WRITE_CALENDAR"),
          "com.android.contacts", CONTACTS,
          "contacts", CONTACTS,
          "media",
              new Access(
                  "READ_EXTERNAL_STORAGE READ_MEDIA_AUDIO READ_MEDIA_IMAGES READ_MEDIA_VIDEO",
                  "WRITE_EXTERNAL_STORAGE"),
          "mms", MESSAGES,
          "mms-sms", MESSAGES,
          "sms", MESSAGES);

  /** The permissions of which any one lets an app read a provider, and write to it. */
  private record Access(String read, String write) {}

  private record Observer(Uri uri, boolean descendants, IContentObserver target) {}

  private final SystemServer system;
  private final List<Observer> observers = new CopyOnWriteArrayList<>();

  ContentService(SystemServer system) {
    this.system = system;
  }

  /** For a provider that the process has not created yet; null if there is none. */
  ContentProviderHolder provider(String authority) {
    ProviderInfo own = system.components.provider(authority);
    if (own != null) {
      // A holder without a provider makes the app create it.
      return new ContentProviderHolder(own);
    }
    if (!SYSTEM_AUTHORITIES.contains(authority)) {
      return null;
    }
    ProviderInfo info = new ProviderInfo();
    info.authority = authority;
    info.packageName = "android";
    info.name = authority;
    info.exported = true;
    info.applicationInfo = system.packages.getApplicationInfo(info.packageName, 0, 0);
    ContentProvider provider = new EmptyProvider();
    provider.attachInfo(system.runtime().context(), info);
    ContentProviderHolder holder = new ContentProviderHolder(info);
    holder.provider = provider.getIContentProvider();
    holder.noReleaseNeeded = true;
    return holder;
  }

  @Override
  public void registerContentObserver(
      Uri uri, boolean descendants, IContentObserver target, int user, int targetSdk) {
    observers.add(new Observer(uri, descendants, target));
  }

  @Override
  public void unregisterContentObserver(IContentObserver target) {
    observers.removeIf(it -> it.target == target);
  }

  @Override
  public void notifyChange(
      Uri[] uris,
      IContentObserver source,
      boolean wantsOwn,
      int flags,
      int user,
      int targetSdk,
      String caller) {
    for (Observer observer : observers) {
      boolean own = observer.target == source;
      for (Uri uri : uris) {
        boolean concerned =
            contains(uri, observer.uri) || observer.descendants && contains(observer.uri, uri);
        if (concerned && (!own || wantsOwn)) {
          // Android calls back later, and apps rely on not being re-entered.
          system.handler.post(
              () ->
                  Parcels.send(
                      () -> observer.target.onChangeEtc(own, new Uri[] {uri}, flags, user)));
        }
      }
    }
  }

  private static boolean contains(Uri outer, Uri inner) {
    List<String> prefix = outer.getPathSegments();
    List<String> path = inner.getPathSegments();
    return Objects.equals(outer.getAuthority(), inner.getAuthority())
        && path.size() >= prefix.size()
        && path.subList(0, prefix.size()).equals(prefix);
  }

  private static final class EmptyProvider extends ContentProvider {
    @Override
    public boolean onCreate() {
      return true;
    }

    @Override
    public Cursor query(Uri uri, String[] columns, String where, String[] arguments, String order) {
      enforce(uri, false);
      if (columns == null) {
        // With no rows, it can have whichever column the app looks for.
        return new MatrixCursor(new String[] {"_id"}) {
          @Override
          public int getColumnIndex(String name) {
            return 0;
          }
        };
      }
      // A column may be an SQL expression with a name of its own.
      return new MatrixCursor(
          Stream.of(columns)
              .map(it -> it.replaceFirst("(?is).*\\sAS\\s+(\\w+)\\s*$", "$1"))
              .toArray(String[]::new));
    }

    @Override
    public String getType(Uri uri) {
      return null;
    }

    @Override
    public Uri insert(Uri uri, ContentValues values) {
      enforce(uri, true);
      return null;
    }

    @Override
    public int delete(Uri uri, String where, String[] arguments) {
      enforce(uri, true);
      return 0;
    }

    @Override
    public int update(Uri uri, ContentValues values, String where, String[] arguments) {
      enforce(uri, true);
      return 0;
    }

    private static void enforce(Uri uri, boolean writes) {
      Access access = PROTECTED.get(uri.getAuthority());
      // The phone's own sounds are open to all.
      if (access != null && !uri.toString().startsWith("content://media/internal/")) {
        List<String> sufficient = Permissions.named(writes ? access.write : access.read);
        Permissions.enforce(sufficient, (writes ? "writing " : "reading ") + uri);
      }
    }
  }
}
