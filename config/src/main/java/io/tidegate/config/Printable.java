package io.tidegate.config;

/** Makes other people's text safe for one line of a terminal or a log. */
public final class Printable {
  private static final int LONGEST_QUOTE = 80;

  private Printable() {}

  /** The text with its control and invisible characters spelled as escapes. */
  public static String escape(String text) {
    StringBuilder out = new StringBuilder(text.length());
    for (int c : text.codePoints().toArray()) {
      if (c == '\n') {
        out.append("\\n");
      } else if (isHidden(c)) {
        out.append(String.format(c < 0x80 ? "\\x%02x" : "\\u%04x", c));
      } else {
        out.appendCodePoint(c);
      }
    }
    return out.toString();
  }

  /** The text in quotes, cut short if it is long. */
  public static String quote(String text) {
    boolean fits = text.length() <= LONGEST_QUOTE;
    return '"' + escape(fits ? text : text.substring(0, LONGEST_QUOTE) + "...") + '"';
  }

  static boolean isHidden(int c) {
    return Character.isISOControl(c)
        || Character.getType(c) == Character.FORMAT
        || (c != ' ' && Character.isSpaceChar(c));
  }
}
