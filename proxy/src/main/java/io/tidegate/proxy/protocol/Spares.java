package io.tidegate.proxy.protocol;

import java.util.ArrayDeque;

/**
 * Arrays in which large values are gathered, used again and again: a new one would have to be
 * zeroed, and is in no cache. Owned by one event loop.
 */
public final class Spares {
  private static final int SMALLEST = 16 << 10;
  private static final int LARGEST = 1 << 20;
  private static final int MOST_BYTES = 2 << 20;

  private final ArrayDeque<byte[]> free = new ArrayDeque<>();
  private int bytes;

  static boolean suit(long length) {
    return length >= SMALLEST && length <= LARGEST;
  }

  /** An array of at least this length, which still holds whatever it was last used for. */
  byte[] take(int length) {
    byte[] array = free.poll();
    bytes -= array == null ? 0 : array.length;
    return array != null && array.length >= length
        ? array
        : new byte[Integer.highestOneBit(length - 1) << 1];
  }

  void giveBack(byte[] array) {
    if (bytes + array.length <= MOST_BYTES) {
      bytes += array.length;
      free.push(array);
    }
  }
}
