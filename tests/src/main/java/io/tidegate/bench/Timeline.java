package io.tidegate.bench;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/** Hits and response times in each half second of a run. */
final class Timeline {
  static final double WINDOW_SECONDS = 0.5;

  private final long[] keys;
  private final long[] misses;
  private final Histogram[] responses;

  Timeline(double seconds) {
    int windows = window(seconds) + 1;
    keys = new long[windows];
    misses = new long[windows];
    responses = new Histogram[windows];
    Arrays.setAll(responses, window -> new Histogram(2));
  }

  private static int window(double second) {
    return (int) (second / WINDOW_SECONDS);
  }

  void record(long dueNanos, int asked, int missed, long responseNanos) {
    int window = window(dueNanos / 1e9);
    keys[window] += asked;
    misses[window] += missed;
    responses[window].recordValue(responseNanos);
  }

  long missesFrom(double second) {
    return Arrays.stream(misses).skip(window(second)).sum();
  }

  /** One figure for each window from that second on, except the last, which may be partial. */
  double[] hitRatios(double second) {
    return windows(second)
        .mapToDouble(w -> 1 - (double) misses[w] / Math.max(1, keys[w]))
        .toArray();
  }

  double[] p95Millis(double second) {
    return windows(second).mapToDouble(w -> responses[w].getValueAtPercentile(95) / 1e6).toArray();
  }

  private IntStream windows(double second) {
    return IntStream.range(window(second), keys.length - 1);
  }
}
