package io.tidegate.proxy.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Arrays;

/** A cursor over the words of one line, with numbers read as memcached reads them. Reused. */
final class Line {
  private byte[] bytes = Request.NOTHING;
  private int end;
  private int wordStart;
  private int wordEnd;
  private long number;

  /** Takes the line that ends at the newline out of the input, and stands before its first word. */
  void take(Input in, int newline) {
    bytes = in.bytes;
    wordStart = in.position;
    wordEnd = in.position;
    end = newline > in.position && bytes[newline - 1] == '\r' ? newline - 1 : newline;
    in.position = newline + 1;
  }

  /** Lets go of the input's array, which may be large. */
  void release() {
    bytes = Request.NOTHING;
  }

  /** Moves to the next word. At the end of the line, the word is empty. */
  boolean next() {
    byte[] data = bytes;
    int at = wordEnd;
    while (at < end && data[at] == ' ') {
      at++;
    }
    wordStart = at;
    while (at < end && data[at] != ' ') {
      at++;
    }
    wordEnd = at;
    return at > wordStart;
  }

  /** How many words follow this one, or -1 if a NUL does: memcached would cut the line there. */
  int wordsLeft() {
    byte[] data = bytes;
    int words = 0;
    byte previous = ' ';
    for (int at = wordEnd; at < end; at++) {
      byte octet = data[at];
      if (octet == 0) {
        return -1;
      }
      words += previous == ' ' && octet != ' ' ? 1 : 0;
      previous = octet;
    }
    return words;
  }

  int length() {
    return wordEnd - wordStart;
  }

  /** A byte of the word, or 0 beyond its end. */
  char at(int index) {
    return index < length() ? (char) (bytes[wordStart + index] & 0xff) : 0;
  }

  boolean is(String word) {
    return length() == word.length() && matches(wordStart, word);
  }

  boolean is(byte[] word) {
    return Arrays.equals(bytes, wordStart, wordEnd, word, 0, word.length);
  }

  /** Whether the line's last word is the given one, and not its first. */
  boolean endsWith(String word) {
    int stop = end;
    while (stop > wordEnd && bytes[stop - 1] == ' ') {
      stop--;
    }
    int start = stop - word.length();
    return start > wordEnd && bytes[start - 1] == ' ' && matches(start, word);
  }

  byte[] copy() {
    return Arrays.copyOfRange(bytes, wordStart, wordEnd);
  }

  String word() {
    return new String(bytes, wordStart, length(), ISO_8859_1);
  }

  /** This word and the rest of the line. */
  String rest() {
    return new String(bytes, wordStart, end - wordStart, ISO_8859_1);
  }

  /** The number last parsed. */
  long number() {
    return number;
  }

  boolean nextSigned() {
    return next() && signed(0);
  }

  boolean nextUnsigned() {
    return next() && unsigned(0);
  }

  /** Parses the word, from the given offset on, as {@code strtol} does. */
  boolean signed(int offset) {
    int sign = parse(offset);
    return sign > 0 ? number >= 0 : sign < 0 && number <= 0;
  }

  /** Parses the word, from the given offset on, as {@code strtoull} does. */
  boolean unsigned(int offset) {
    int sign = parse(offset);
    return sign > 0 || (sign < 0 && number >= 0);
  }

  /** Returns the sign, or 0 if there is no number or it needs more than 64 bits. */
  private int parse(int offset) {
    int at = wordStart + offset;
    while (at < wordEnd && isSpace(bytes[at])) {
      at++;
    }
    boolean negative = at < wordEnd && bytes[at] == '-';
    if (negative || (at < wordEnd && bytes[at] == '+')) {
      at++;
    }
    int first = at;
    long value = 0;
    for (; at < wordEnd && bytes[at] >= '0' && bytes[at] <= '9'; at++) {
      int digit = bytes[at] - '0';
      if (at - first > 18
          && Long.compareUnsigned(value, Long.divideUnsigned(-1L - digit, 10)) > 0) {
        return 0;
      }
      value = value * 10 + digit;
    }
    number = negative ? -value : value;
    if (at == first || (at < wordEnd && !isSpace(bytes[at]))) {
      return 0;
    }
    return negative ? -1 : 1;
  }

  private boolean matches(int start, String word) {
    for (int i = 0; i < word.length(); i++) {
      if (bytes[start + i] != word.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  private static boolean isSpace(byte octet) {
    return octet >= '\t' && octet <= '\r';
  }
}
