package io.tidegate.proxy.metrics;

import java.util.Arrays;

/** Durations, in buckets that double from 32 microseconds to 4 seconds. One thread writes it. */
public final class Histogram {
  /** How many buckets have an upper bound. One more holds the rest. */
  public static final int BOUNDED = 18;

  private static final long FIRST_BOUND_NANOS = 32_000;

  private final long[] counts = new long[BOUNDED + 1];
  private long totalNanos;

  public static double upperBoundSeconds(int bucket) {
    return bucket < BOUNDED ? (FIRST_BOUND_NANOS << bucket) / 1e9 : Double.POSITIVE_INFINITY;
  }

  public void record(long nanos) {
    long multiples = Math.max(0, nanos - 1) / FIRST_BOUND_NANOS;
    counts[Math.min(BOUNDED, Long.SIZE - Long.numberOfLeadingZeros(multiples))]++;
    totalNanos += nanos;
  }

  public void add(Histogram other) {
    for (int bucket = 0; bucket < counts.length; bucket++) {
      counts[bucket] += other.counts[bucket];
    }
    totalNanos += other.totalNanos;
  }

  public long count(int bucket) {
    return counts[bucket];
  }

  public long count() {
    return Arrays.stream(counts).sum();
  }

  public long totalNanos() {
    return totalNanos;
  }
}
