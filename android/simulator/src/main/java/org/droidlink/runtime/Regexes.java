package org.droidlink.runtime;

import android.icu.text.UnicodeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/**
 * Regular expressions as ICU, Android's engine, reads them: classes and case cover all of Unicode,
 * and properties have more names.
 */
public final class Regexes {
  /** A quotation or an escape, which stay as they are, or a property in either notation. */
  private static final Pattern PART =
      Pattern.compile("(?s)\\\\Q.*?(?:\\\\E|$)|(\\\\[pP]\\{[^}]+\\}|\\[:\\^?\\w+:\\])|\\\\.");

  private Regexes() {}

  /** For {@link Pattern#compile(String)}. */
  public static Pattern compile(String regex) {
    return compile(regex, 0);
  }

  /** For {@link Pattern#compile(String, int)}. */
  public static Pattern compile(String regex, int flags) {
    boolean mayNameProperty = regex.contains("{") || regex.contains("[:");
    if (mayNameProperty && (flags & Pattern.LITERAL) == 0) {
      regex =
          PART.matcher(regex)
              .replaceAll(
                  part ->
                      Matcher.quoteReplacement(
                          part.group(1) == null ? part.group() : property(part.group())));
    }
    return Pattern.compile(regex, flags | Pattern.UNICODE_CHARACTER_CLASS);
  }

  /** For {@link Pattern#matches}. */
  public static boolean matches(String regex, CharSequence text) {
    return compile(regex).matcher(text).matches();
  }

  /** For {@link String#matches}. */
  public static boolean matches(String text, String regex) {
    return compile(regex).matcher(text).matches();
  }

  /** For {@link String#replaceAll}. */
  public static String replaceAll(String text, String regex, String replacement) {
    return compile(regex).matcher(text).replaceAll(replacement);
  }

  /** For {@link String#replaceFirst}. */
  public static String replaceFirst(String text, String regex, String replacement) {
    return compile(regex).matcher(text).replaceFirst(replacement);
  }

  /** For {@link String#split(String)}. */
  public static String[] split(String text, String regex) {
    return split(text, regex, 0);
  }

  /** For {@link String#split(String, int)}. */
  public static String[] split(String text, String regex, int limit) {
    // The JDK splits at one character without compiling anything.
    return regex.length() == 1 ? text.split(regex, limit) : compile(regex).split(text, limit);
  }

  /** The property as it is if the JDK knows it, and else its characters. */
  private static String property(String written) {
    if (written.startsWith("\\") && isKnown(written)) {
      return written;
    }
    UnicodeSet set;
    try {
      set = new UnicodeSet(written);
    } catch (IllegalArgumentException unknown) {
      return written;
    }
    StringBuilder ranges = new StringBuilder("[");
    for (UnicodeSet.EntryRange range : set.ranges()) {
      ranges.append("\\x{%x}-\\x{%x}".formatted(range.codepoint, range.codepointEnd));
    }
    return ranges.append(']').toString();
  }

  private static boolean isKnown(String property) {
    try {
      Pattern.compile(property, Pattern.UNICODE_CHARACTER_CLASS);
      return true;
    } catch (PatternSyntaxException unknown) {
      return false;
    }
  }
}
