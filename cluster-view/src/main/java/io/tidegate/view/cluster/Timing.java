package io.tidegate.view.cluster;

import java.util.concurrent.TimeUnit;

/** The protocol's times, in nanoseconds. All proxies must have the same {@link #LEASE}. */
final class Timing {
  /** How often a proxy pings, and repeats what has not been answered. */
  static final long TICK = millis(250);

  /** A peer that has said nothing for this long is taken for gone. */
  static final long SILENCE = millis(1500);

  /** Long enough to elect a leader in, so that the crash of one fences nobody. */
  static final long LEASE = millis(4000);

  /** How long a proxy may hold up a barrier before its lease is no longer renewed. */
  static final long LAG = millis(10_000);

  private Timing() {}

  static long millis(long count) {
    return TimeUnit.MILLISECONDS.toNanos(count);
  }

  /** A time that surely covers the given one on another clock, which may run 2% slower. */
  static long surely(long nanos) {
    return nanos + nanos / 50 + millis(10);
  }
}
