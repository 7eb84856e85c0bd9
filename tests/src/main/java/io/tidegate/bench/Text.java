package io.tidegate.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;

/** The pieces of the text protocol, read and written in place. Keys are {@code k:} and 7 digits. */
final class Text {
  static final int MAX_KEYS = 10_000_000;
  static final int KEY_BYTES = 9;
  static final short CRLF = '\r' << 8 | '\n';
  static final byte[] GET = bytes("get");
  static final byte[] SET = bytes("set ");

  private Text() {}

  static byte[] bytes(String text) {
    return text.getBytes(US_ASCII);
  }

  /** What follows the key of a {@code set}, up to the value. */
  static byte[] setArguments(int valueBytes) {
    return bytes(" 0 0 " + valueBytes + "\r\n");
  }

  static ByteBuffer putKey(ByteBuffer out, int key) {
    long text = (long) ':' << 56;
    int rest = key;
    for (int shift = 0; shift < 56; shift += 8, rest /= 10) {
      text |= (long) ('0' + rest % 10) << shift;
    }
    return out.put((byte) 'k').putLong(text);
  }

  /** The index after the line that starts at the position, or -1 if it is not all there. */
  static int lineEnd(ByteBuffer in) {
    for (int i = in.position(); i < in.limit(); i++) {
      if (in.get(i) == '\n') {
        return i + 1;
      }
    }
    return -1;
  }

  /** The number that starts at the index, within a whole line. */
  static int number(ByteBuffer in, int index) {
    int number = 0;
    for (int i = index; in.get(i) >= '0'; i++) {
      number = 10 * number + in.get(i) - '0';
    }
    return number;
  }

  /** The number with which a line ends. */
  static int lastNumber(ByteBuffer in, int lineEnd) {
    int start = lineEnd - 2;
    while (in.get(start - 1) != ' ') {
      start--;
    }
    return number(in, start);
  }

  /** The first two bytes of a line, which tell every expected reply from the others. */
  static int opening(ByteBuffer in) {
    return in.getShort(in.position());
  }

  static IllegalStateException unexpected(ByteBuffer in) {
    ByteBuffer start = in.slice(in.position(), Math.min(in.remaining(), 120));
    String text = ISO_8859_1.decode(start).toString().replaceAll("[^ -~]", ".");
    return new IllegalStateException("unexpected reply: " + text);
  }
}
