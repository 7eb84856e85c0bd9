package io.tidegate.proxy.metrics;

import java.util.stream.Stream;

/**
 * A fixed set of counters, and latency histograms, for one thing on one event loop.
 *
 * @param <C> what is counted
 */
public final class Tally<C extends Enum<C>> {
  private final long[] counts;
  private final Histogram[] latencies;

  public Tally(Class<C> counters, int histograms) {
    counts = new long[counters.getEnumConstants().length];
    latencies = Stream.generate(Histogram::new).limit(histograms).toArray(Histogram[]::new);
  }

  @SuppressWarnings("EnumOrdinal") // An EnumMap would box each count.
  public void add(C counter, long amount) {
    counts[counter.ordinal()] += amount;
  }

  @SuppressWarnings("EnumOrdinal")
  public long get(C counter) {
    return counts[counter.ordinal()];
  }

  public Histogram latency(int index) {
    return latencies[index];
  }

  /** Adds another loop's tally of the same thing to this one, and returns this one. */
  public Tally<C> plus(Tally<C> other) {
    for (int i = 0; i < counts.length; i++) {
      counts[i] += other.counts[i];
    }
    for (int i = 0; i < latencies.length; i++) {
      latencies[i].add(other.latencies[i]);
    }
    return this;
  }
}
