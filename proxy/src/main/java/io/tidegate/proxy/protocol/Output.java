package io.tidegate.proxy.protocol;

/** Gathers small writes into one array, and passes large ones straight on. One per event loop. */
public final class Output {
  private static final int MAX_DIGITS = 20;

  private final byte[] bytes;
  private int size;
  private Sink sink = (data, length) -> {};

  /** Where the bytes go. It must copy them before it returns. */
  public interface Sink {
    void write(byte[] data, int length);
  }

  public Output(int capacity) {
    bytes = new byte[Math.max(capacity, MAX_DIGITS)];
  }

  /** Sends everything up to the next {@link #flush} to the sink. */
  public void open(Sink target) {
    sink = target;
  }

  public void flush() {
    if (size > 0) {
      int length = size;
      size = 0;
      sink.write(bytes, length);
    }
  }

  public Output put(byte[] data) {
    return put(data, data.length);
  }

  Output put(byte[] data, int length) {
    if (length > bytes.length - size) {
      flush();
      if (length > bytes.length / 2) {
        sink.write(data, length);
        return this;
      }
    }
    System.arraycopy(data, 0, bytes, size, length);
    size += length;
    return this;
  }

  /** Writes the low eight bits. */
  Output put(int octet) {
    if (size == bytes.length) {
      flush();
    }
    bytes[size++] = (byte) octet;
    return this;
  }

  /** Writes text of one byte a character. */
  Output put(String text) {
    for (int i = 0; i < text.length(); i++) {
      put(text.charAt(i));
    }
    return this;
  }

  Output crlf() {
    return put('\r').put('\n');
  }

  Output signed(long number) {
    return number < 0 ? put('-').unsigned(-number) : unsigned(number);
  }

  Output unsigned(long number) {
    if (number < 0) {
      return put(Long.toUnsignedString(number));
    }
    if (bytes.length - size < MAX_DIGITS) {
      flush();
    }
    int digits = 1;
    for (long rest = number / 10; rest > 0; rest /= 10) {
      digits++;
    }
    size += digits;
    long rest = number;
    for (int at = size - 1; at >= size - digits; at--) {
      bytes[at] = (byte) ('0' + rest % 10);
      rest /= 10;
    }
    return this;
  }

  /** Writes the low {@code width} bytes, most significant first. */
  Output bigEndian(long number, int width) {
    for (int shift = 8 * (width - 1); shift >= 0; shift -= 8) {
      put((int) (number >>> shift));
    }
    return this;
  }
}
