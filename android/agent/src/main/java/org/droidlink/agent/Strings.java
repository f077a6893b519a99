package org.droidlink.agent;

import android.content.Context;
import android.content.res.Resources;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.droidlink.controller.Names;

/** The app's string resources, looked up by what they read as. */
final class Strings {
  private static final int APP_PACKAGE = 0x7f000000;
  private static final int MAX_TYPES = 0x30;

  /** Resource shrinking leaves gaps in the numbers; one this long is taken as the end. */
  private static final int MAX_GAP = 300;

  private static final int MAX_NAMES = 3;

  /** The platform's strings that label controls. */
  private static final String[] PLATFORM = {
    "android:ok",
    "android:cancel",
    "android:action_menu_overflow_description",
    "android:action_bar_up_description",
    "android:searchview_description_search",
  };

  private static final int MAX_RESOURCES = 16;

  private final Map<String, List<String>> names = new HashMap<>();

  /** Like {@link #names}, but with more of them, and with numbers where names are obfuscated. */
  private final Map<String, List<String>> keys = new HashMap<>();

  Strings(Context context, Names forward) {
    Resources resources = context.getResources();
    for (int type = 1; type <= MAX_TYPES; type++) {
      readType(resources, forward, APP_PACKAGE | type << 16);
    }
    for (String name : PLATFORM) {
      forward.resolve(name).forEach(label -> add(label, name, name));
    }
  }

  /** Whether a label is one of the resources. */
  boolean isFixed(String label) {
    return names.containsKey(label);
  }

  /** The text id that {@link Names#resolve} turns into this label, or null. */
  String textId(String label) {
    List<String> found = names.get(label);
    return found == null || found.isEmpty() ? null : String.join("|", found);
  }

  /** The resources that read as this label, in the form of a text id; or null. */
  String resource(String label) {
    List<String> found = keys.get(label);
    return found == null ? null : String.join("|", found);
  }

  /** The label as a row's text or a mark: its resource if it has one. */
  String portable(String label) {
    String textId = textId(label);
    return textId == null ? label : Names.RESOURCE + textId;
  }

  private void readType(Resources resources, Names forward, int first) {
    for (int id = first, gap = 0; gap < MAX_GAP && id <= (first | 0xffff); id++) {
      try {
        String type = resources.getResourceTypeName(id);
        if (!type.equals("string") && !type.equals("array")) {
          return;
        }
        gap = 0;
        String entry = resources.getResourceEntryName(id);
        // Resource obfuscation gives all entries one name, which then finds the wrong one.
        String name = forward.find(type, entry) == id ? entry : null;
        String key = name == null ? Integer.toString(id) : name;
        if (type.equals("string")) {
          add(Names.label(resources.getText(id)), name, key);
        } else {
          CharSequence[] items = resources.getTextArray(id);
          for (int i = 0; i < items.length; i++) {
            String index = "[" + i + "]";
            add(Names.label(items[i]), name == null ? null : name + index, key + index);
          }
        }
      } catch (Resources.NotFoundException e) {
        gap++;
      }
    }
  }

  private void add(String label, String name, String key) {
    // A bare number is data, even if some array happens to hold it.
    if (label.chars().anyMatch(Character::isLetter)) {
      List<String> alike = names.computeIfAbsent(label, unused -> new ArrayList<>());
      if (name != null && alike.size() < MAX_NAMES) {
        alike.add(name);
      }
      List<String> all = keys.computeIfAbsent(label, unused -> new ArrayList<>(1));
      if (all.size() < MAX_RESOURCES) {
        all.add(key);
      }
    }
  }
}
