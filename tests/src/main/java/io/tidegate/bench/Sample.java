package io.tidegate.bench;

import java.util.Arrays;

/** The result of one run of a load generator. Latencies are in microseconds. */
record Sample(
    long requests, double perSecond, double p50, double p99, long keys, long hits, long errors) {

  static double median(double... values) {
    double[] sorted = Arrays.stream(values).sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
