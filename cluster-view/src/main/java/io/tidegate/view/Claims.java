package io.tidegate.view;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.primitives.Bytes;

/** What proxies and the coordinator must agree on to copy a value: the claim, and the TTL. */
public final class Claims {
  /** A claim's client flags: 4275878552, unsigned. */
  public static final int FLAGS = 0xFEDCBA98;

  /** How long a claim outlives a copier that died. */
  public static final int TTL_SECONDS = 5;

  private static final byte[] BODY = "tidegate:claim:1".getBytes(US_ASCII);

  /** memcached reads a larger expiry as a Unix time. */
  private static final long MAX_RELATIVE_TTL = 30 * 24 * 60 * 60;

  private Claims() {}

  /** A claim's value, in a new array. */
  public static byte[] body() {
    return BODY.clone();
  }

  /** Whether the item is a claim, even one that a client has appended or prepended to. */
  public static boolean isClaim(int flags, byte[] data) {
    return flags == FLAGS && Bytes.indexOf(data, BODY) >= 0;
  }

  /**
   * The {@code T} to store a copy with, or a negative number if the item is too near its end.
   *
   * <p>Each node's clock ticks once a second, out of step with the others. So an item with {@code
   * t} seconds left may expire in just over {@code t - 1}, and its copy gets no more than that. A
   * node's idea of Unix time also lags by up to two seconds, which an absolute expiry allows for.
   *
   * @param secondsLeft what {@code mg t} returned at the source; -1 for no expiry
   * @param nowUnix the Unix time in seconds, taken no later than that read
   */
  public static int copyTtl(long secondsLeft, long nowUnix) {
    if (secondsLeft == -1) {
      return 0;
    }
    long ttl = secondsLeft - 1;
    if (ttl <= 0) {
      return -1;
    }
    return (int) (ttl <= MAX_RELATIVE_TTL ? ttl : Math.min(nowUnix + ttl - 2, Integer.MAX_VALUE));
  }
}
