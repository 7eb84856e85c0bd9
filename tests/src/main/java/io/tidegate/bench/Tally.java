package io.tidegate.bench;

import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/** What the clients of one run have seen. The load's thread owns it. */
final class Tally {
  /** Nanoseconds from when a batch of requests was due until its last reply. */
  final Histogram latency = new Histogram(TimeUnit.MINUTES.toNanos(10), 3);

  final long start = System.nanoTime();

  /** When the batch being written was due. */
  long due;

  long requests;
  long keys;
  long hits;
  long errors;

  Sample sample() {
    return new Sample(
        requests,
        requests * 1e9 / (System.nanoTime() - start),
        latency.getValueAtPercentile(50) / 1e3,
        latency.getValueAtPercentile(99) / 1e3,
        keys,
        hits,
        errors);
  }
}
