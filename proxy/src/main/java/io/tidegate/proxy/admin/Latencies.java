package io.tidegate.proxy.admin;

import io.prometheus.metrics.model.registry.Collector;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.tidegate.proxy.metrics.Histogram;

/** One histogram metric. Micrometer can't take counts that are already in buckets, so this does. */
final class Latencies implements Collector {
  private final HistogramSnapshot.Builder snapshot;

  Latencies(String name, String description) {
    snapshot = HistogramSnapshot.builder().name(name).help(description);
  }

  /** Adds a series, with its labels' names and values in turn. */
  void add(Histogram histogram, String... labels) {
    ClassicHistogramBuckets.Builder buckets = ClassicHistogramBuckets.builder();
    for (int bucket = 0; bucket <= Histogram.BOUNDED; bucket++) {
      buckets.bucket(Histogram.upperBoundSeconds(bucket), histogram.count(bucket));
    }
    snapshot.dataPoint(
        HistogramSnapshot.HistogramDataPointSnapshot.builder()
            .classicHistogramBuckets(buckets.build())
            .sum(histogram.totalNanos() / 1e9)
            .labels(Labels.of(labels))
            .build());
  }

  @Override
  public MetricSnapshot collect() {
    return snapshot.build();
  }
}
