package io.tidegate.proxy.protocol;

/**
 * The bytes a connection has received and not yet parsed. They lie in the event loop's scratch
 * array while they are parsed, and only a remainder is moved out, so an idle connection holds no
 * buffer.
 */
public final class Input {
  private static final byte[] EMPTY = {};

  byte[] bytes = EMPTY;
  int position;
  int limit;

  /** How many bytes from the position on are known to hold no newline. */
  private int searched;

  public int remaining() {
    return limit - position;
  }

  /** The memory held between reads. */
  public int capacity() {
    return bytes.length;
  }

  /** The array to copy new bytes into, after {@link #extend}. */
  public byte[] array() {
    return bytes;
  }

  /** Makes room for more bytes, in the scratch array if they fit, and returns where they go. */
  public int extend(int count, byte[] scratch) {
    int kept = remaining();
    if (bytes.length - limit < count) {
      int needed = kept + count;
      moveTo(needed <= scratch.length ? scratch : new byte[needed + kept]);
    }
    limit += count;
    return limit - count;
  }

  /** Appends bytes without a scratch array. */
  public void append(byte[] source, int from, int count) {
    int at = extend(count, EMPTY);
    System.arraycopy(source, from, bytes, at, count);
  }

  /** Gives the scratch array back, and lets go of an array that is no longer needed. */
  public void release(byte[] scratch) {
    if (remaining() == 0) {
      clear();
    } else if (bytes == scratch || remaining() < bytes.length / 4) {
      moveTo(new byte[remaining()]);
    }
  }

  public void clear() {
    bytes = EMPTY;
    position = 0;
    limit = 0;
    searched = 0;
  }

  /** The index of the next newline, or -1. A line that arrives in pieces is searched only once. */
  int newline() {
    byte[] data = bytes;
    for (int at = position + searched; at < limit; at++) {
      if (data[at] == '\n') {
        searched = 0;
        return at;
      }
    }
    searched = remaining();
    return -1;
  }

  private void moveTo(byte[] target) {
    System.arraycopy(bytes, position, target, 0, remaining());
    limit = remaining();
    position = 0;
    bytes = target;
  }
}
