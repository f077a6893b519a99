package org.droidlink.controller;

import java.nio.charset.StandardCharsets;
import org.json.JSONException;
import org.json.JSONObject;

/**
 * The values that a template admits. It mirrors {@code ParameterType} in crates/model, and uses no
 * regular expression, so that a check takes time in proportion to the value's length.
 */
final class Parameters {
  private static final int MOST_DIGITS = 17;
  private static final int LONGEST_TOKEN = 128;
  private static final int LONGEST_NAME = 512;
  private static final int LONGEST_TEXT = 4096;
  private static final String NOT_IN_NAME = "/\\:?#%&=;@<>\"";

  private Parameters() {}

  static boolean accepts(JSONObject parameter, String value) throws JSONException {
    String type = parameter.getString("type");
    String unsigned = value.startsWith("-") ? value.substring(1) : value;
    if (type.equals("integer")) {
      long least = parameter.getLong("least");
      long most = parameter.getLong("most");
      int digits = Long.toString(Math.max(Math.abs(least), Math.abs(most))).length();
      return isDigits(least < 0 ? unsigned : value, digits) && isWithin(value, least, most);
    } else if (type.equals("decimal")) {
      int point = unsigned.indexOf('.');
      return isDigits(point < 0 ? unsigned : unsigned.substring(0, point), MOST_DIGITS)
          && isDigits(unsigned.substring(point + 1), MOST_DIGITS);
    }
    boolean token = type.equals("token");
    boolean name = type.equals("name");
    boolean text = type.equals("text");
    int longest = token ? LONGEST_TOKEN : name ? LONGEST_NAME : LONGEST_TEXT;
    boolean fits =
        (text || !value.isEmpty() && !value.startsWith(" "))
            && !value.startsWith(".")
            && value.getBytes(StandardCharsets.UTF_8).length <= longest;
    for (int at = 0; fits && at < value.length(); at++) {
      char c = value.charAt(at);
      fits =
          token && (isAlphanumeric(c) || c == '_' || c == '-')
              || name && isPrintable(c) && NOT_IN_NAME.indexOf(c) < 0
              || text && isProse(value, at);
    }
    return fits;
  }

  static boolean isAlphanumeric(int c) {
    return isDigit(c) || c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z';
  }

  private static boolean isWithin(String digits, long least, long most) {
    try {
      long number = Long.parseLong(digits);
      return least <= number && number <= most;
    } catch (NumberFormatException tooLarge) {
      return false;
    }
  }

  /** A slash and a colon are admitted as in "24/7" and "9:30", not as in addresses. */
  private static boolean isProse(String text, int at) {
    char c = text.charAt(at);
    if (c == '/') {
      return at > 0 && isAlphanumeric(text.charAt(at - 1));
    } else if (c == ':') {
      char next = at + 1 < text.length() ? text.charAt(at + 1) : c;
      return at > 0 && (next == ' ' || isDigit(next));
    }
    return c == '\n' || isPrintable(c) && c != '\\' && c != '<' && c != '>';
  }

  private static boolean isPrintable(char c) {
    return !Character.isISOControl(c)
        && (c < 0x202a || c > 0x202e)
        && (c < 0x2066 || c > 0x2069)
        && c != 0xfffd;
  }

  private static boolean isDigits(String text, int most) {
    boolean fits = !text.isEmpty() && text.length() <= most;
    for (int at = 0; fits && at < text.length(); at++) {
      fits = isDigit(text.charAt(at));
    }
    return fits;
  }

  private static boolean isDigit(int c) {
    return c >= '0' && c <= '9';
  }
}
