package org.droidlink.agent;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.json.JSONException;
import org.json.JSONObject;

/** How a user's phone differs from the crawl's; see {@code Circumstances} in the device crate. */
public final class Circumstances {
  /** No difference. */
  public static final Circumstances USUAL = new Circumstances(null, false, false);

  private static final Pattern QUALIFIER =
      Pattern.compile("([a-z]{2,3})(?:-r([A-Z]{2}))?|b\\+([a-z]{2,3}(?:\\+[A-Za-z0-9]{2,8}){0,3})");

  /** The phone's language, or null if it is the crawl's. */
  public final Locale language;

  /** Whether runtime permissions start denied. */
  public final boolean noPermissions;

  /** Whether work on background threads ends late. */
  public final boolean slow;

  /** Describes one phone. */
  public Circumstances(Locale language, boolean noPermissions, boolean slow) {
    this.language = language;
    this.noPermissions = noPermissions;
    this.slow = slow;
  }

  /** Reads the member of a start request, which may be absent. */
  static Circumstances of(JSONObject json) throws JSONException {
    if (json == null) {
      return USUAL;
    }
    return new Circumstances(
        json.isNull("language") ? null : locale(json.getString("language")),
        json.optBoolean("no_permissions"),
        json.optBoolean("slow"));
  }

  /** Whether they are those of the crawl. */
  public boolean areUsual() {
    return language == null && !noPermissions && !slow;
  }

  private static Locale locale(String qualifier) throws JSONException {
    Matcher parts = QUALIFIER.matcher(qualifier);
    if (!parts.matches()) {
      throw new JSONException("`" + qualifier + "` is no language qualifier, such as fr or pt-rBR");
    } else if (parts.group(3) != null) {
      return Locale.forLanguageTag(parts.group(3).replace('+', '-'));
    }
    return new Locale.Builder().setLanguage(parts.group(1)).setRegion(parts.group(2)).build();
  }
}
