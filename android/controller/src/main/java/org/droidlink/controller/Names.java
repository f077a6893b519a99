package org.droidlink.controller;

import android.content.Context;
import android.content.res.Configuration;
import android.content.res.Resources;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Resource names, which outlast obfuscation, new builds and a change of language. */
public final class Names {
  /** Starts a text that stands for a string resource, where a plain text could stand too. */
  public static final String RESOURCE = "@string/";

  private static final int MAX_LABEL_LENGTH = 100;

  private final Context context;
  private final Resources resources;
  private final String appPackage;
  private final Map<Integer, String> ids = new HashMap<>();
  private final Map<String, List<String>> strings = new HashMap<>();
  private Names english;

  /** Reads the resources of {@code context}, in its language. */
  public Names(Context context) {
    this.context = context;
    resources = context.getResources();
    // The resources keep their first package name when a build renames the app.
    int icon = context.getApplicationInfo().icon;
    appPackage =
        icon >>> 24 > 1 ? resources.getResourcePackageName(icon) : context.getPackageName();
  }

  /** A text as selectors hold it: on one line, of bounded length, and empty for null. */
  public static String label(CharSequence text) {
    StringBuilder label = new StringBuilder();
    for (int i = 0; text != null && i < text.length() && label.length() < MAX_LABEL_LENGTH; i++) {
      char c = text.charAt(i);
      if (Character.isSurrogate(c)) {
        // Half a pair cannot be written as UTF-8.
        if (i + 1 < text.length() && Character.isSurrogatePair(c, text.charAt(i + 1))) {
          label.append(c).append(text.charAt(++i));
        }
      } else if (c > ' ') {
        label.append(c);
      } else if (i > 0 && text.charAt(i - 1) > ' ') {
        label.append(' ');
      }
    }
    return label.toString().trim();
  }

  /** The entry name of a view id, or null if it has none. */
  public String id(int id) {
    // Ids made at run time have no package byte.
    if (id == -1 || id >>> 24 == 0) {
      return null;
    }
    if (!ids.containsKey(id)) {
      try {
        ids.put(id, resources.getResourceEntryName(id));
      } catch (Resources.NotFoundException e) {
        ids.put(id, null);
      }
    }
    return ids.get(id);
  }

  /** The number of a resource, or 0. */
  public int find(String type, String name) {
    return resources.getIdentifier(name, type, appPackage);
  }

  /**
   * What a text id reads as now. It is {@code name}, {@code android:name} or {@code array[index]},
   * or several of them joined by {@code |} when they read alike in the language of the crawl.
   */
  public List<String> resolve(String textId) {
    List<String> labels = strings.get(textId);
    if (labels == null) {
      labels = new ArrayList<>();
      for (String name : textId.split("\\|")) {
        String[] parts = name.split("[\\[\\]]");
        try {
          labels.add(
              label(
                  parts.length == 1
                      ? resources.getText(find("string", name))
                      : resources
                          .getTextArray(find("array", parts[0]))[Integer.parseInt(parts[1])]));
        } catch (RuntimeException e) {
          // This build lacks the resource, so the name matches nothing.
        }
      }
      strings.put(textId, labels);
    }
    return labels;
  }

  /**
   * The same in English. A text in the app's code, such as "Search", can read like a library's
   * string by chance, and stays as it is in every language.
   */
  @SuppressWarnings("deprecation")
  Names inEnglish() {
    if (english == null) {
      Configuration configuration = new Configuration(resources.getConfiguration());
      boolean isEnglish = Locale.US.equals(configuration.locale);
      configuration.setLocale(Locale.US);
      english = isEnglish ? this : new Names(context.createConfigurationContext(configuration));
    }
    return english;
  }

  /** Whether {@code label} is the text, or the {@link #RESOURCE}, that was recorded. */
  boolean reads(String recorded, String label) {
    return recorded.equals(label)
        || recorded.startsWith(RESOURCE)
            && resolve(recorded.substring(RESOURCE.length())).contains(label);
  }
}
