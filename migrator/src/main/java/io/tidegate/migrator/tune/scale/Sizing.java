package io.tidegate.migrator.tune.scale;

import io.tidegate.config.AutoscaleConfig;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;

/**
 * How many nodes a rate of reads needs.
 *
 * @param needed the hit ratio that keeps the database within its rate, less the headroom
 * @param predicted the hit ratio of that many nodes
 */
public record Sizing(int nodes, double reads, double needed, double predicted) {
  /** Where the need can't be met, nodes that bring less than this are not worth adding. */
  private static final double NEGLIGIBLE = 0.005;

  /**
   * The fewest nodes within the bounds that give the hit ratio needed. If none do, as many as still
   * help, and no fewer than now.
   *
   * @param hitRatio by node count
   */
  public static Sizing of(
      double reads,
      IntToDoubleFunction hitRatio,
      int current,
      int min,
      int max,
      AutoscaleConfig config) {
    double needed =
        Math.max(0, 1 - config.databaseRate() * (1 - config.headroom()) / Math.max(1e-9, reads));
    double best = hitRatio.applyAsDouble(max);
    boolean reachable = best >= needed;
    int nodes = reachable ? min : Math.max(min, Math.min(current, max));
    while (nodes < max
        && hitRatio.applyAsDouble(nodes) < (reachable ? needed : best - NEGLIGIBLE)) {
      nodes++;
    }
    return new Sizing(nodes, reads, needed, hitRatio.applyAsDouble(nodes));
  }

  public String reason() {
    return String.format(
        Locale.ROOT,
        "%,.0f reads a second need a hit ratio of %.1f%%, and %.1f%% is expected with %d in use",
        reads,
        100 * needed,
        100 * predicted,
        nodes);
  }
}
