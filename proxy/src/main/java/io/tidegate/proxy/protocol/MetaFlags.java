package io.tidegate.proxy.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.CharMatcher;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** The key and flags of one meta command, checked in the order and words of memcached. */
final class MetaFlags {
  private static final int MAX_OPAQUE = 32;
  private static final String BAD_TOKEN = "bad token in command line format";
  private static final CharMatcher BASE64 =
      CharMatcher.anyOf("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=");

  byte[] key;
  byte[] opaque = Request.NOTHING;
  int clientFlags;
  int ttl;
  long cas;
  long delta = 1;
  char mode;

  /** Each flag's letter, in the client's order, which is the order of the reply. */
  final StringBuilder letters = new StringBuilder();

  /** The flags to pass on, in the client's order, on which their effect depends. */
  final StringBuilder options = new StringBuilder();

  private @Nullable String error;

  MetaFlags(byte[] key) {
    this.key = key;
  }

  /**
   * Reads the rest of the line, and returns what is wrong with it.
   *
   * @param passed the letters to pass on to the node as options
   */
  @Nullable String parse(Line line, String passed) {
    while (line.next()) {
      char letter = line.at(0);
      if (letter >= 127 || has(letter)) {
        return "duplicate flag";
      }
      letters.append(letter);
      if ("bNTRFCMJDOPLlkstcfvhuqI".indexOf(letter) < 0) {
        return "invalid flag";
      }
      read(letter, line);
      if (passed.indexOf(letter) >= 0) {
        options.append(' ').append(letter);
        if (letter == 'J') {
          options.append(Long.toUnsignedString(line.number()));
        } else if (letter == 'N' || letter == 'T' || letter == 'R') {
          options.append((int) line.number());
        }
      }
    }
    return error;
  }

  boolean has(char letter) {
    for (int i = 0; i < letters.length(); i++) {
      if (letters.charAt(i) == letter) {
        return true;
      }
    }
    return false;
  }

  boolean opaqueIsTooLong() {
    return opaque.length > MAX_OPAQUE;
  }

  /** Decodes a base64 key; the result is empty if it is not one. */
  static byte[] decode(byte[] encoded) {
    String text = BASE64.retainFrom(new String(encoded, ISO_8859_1));
    try {
      return text.length() % 4 == 0 ? Base64.getDecoder().decode(text) : Request.NOTHING;
    } catch (IllegalArgumentException e) {
      return Request.NOTHING;
    }
  }

  private void read(char letter, Line line) {
    switch (letter) {
      case 'b' -> {
        key = decode(key);
        require(key.length > 0, "error decoding key");
      }
      case 'N', 'R' -> require(line.signed(1), BAD_TOKEN);
      case 'T' -> {
        require(line.signed(1), BAD_TOKEN);
        ttl = (int) line.number();
      }
      case 'F' -> {
        require(line.unsigned(1), error == null ? "bad command line format" : error);
        clientFlags = (int) line.number();
      }
      case 'C' -> {
        require(line.unsigned(1), BAD_TOKEN);
        cas = line.number();
      }
      case 'M' -> {
        require(line.length() == 2, "incorrect length for M token");
        mode = line.at(1);
      }
      case 'J' -> require(line.unsigned(1), "invalid numeric initial value");
      case 'D' -> {
        require(line.unsigned(1), "invalid numeric delta value");
        delta = line.number();
      }
      case 'O' -> opaque = line.copy();
      default -> {}
    }
  }

  private void require(boolean valid, String otherwise) {
    if (!valid) {
      error = otherwise;
    }
  }
}
