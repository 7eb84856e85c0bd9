package io.tidegate.migrator.tune.sample;

import io.tidegate.view.Cachelet;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/** A pool's traffic through all its proxies, in requests a second. The fields are a sample's. */
public record Traffic(
    double reads, double misses, Map<String, KeyLoad> keys, Map<Cachelet, Double> cachelets) {
  public static final Traffic NONE = new Traffic(0, 0, Map.of(), Map.of());

  /** Proxies report out of step with epochs, so each one's counts are divided by its own time. */
  public static Traffic of(Collection<Sample> samples) {
    Map<Long, Double> seconds = new HashMap<>();
    samples.forEach(sample -> seconds.merge(sample.source(), sample.seconds(), Double::sum));
    Sum sum = new Sum();
    for (Sample sample : samples) {
      sum.add(
          new Traffic(
              (double) sample.reads(), (double) sample.misses(), sample.keys(), sample.cachelets()),
          1 / Math.max(1e-3, seconds.getOrDefault(sample.source(), 0.0)));
    }
    return sum.total();
  }

  public static Traffic mean(Collection<Traffic> epochs) {
    Sum sum = new Sum();
    epochs.forEach(epoch -> sum.add(epoch, 1.0 / epochs.size()));
    return sum.total();
  }

  public KeyLoad key(String name) {
    return keys.getOrDefault(name, KeyLoad.NONE);
  }

  private static final class Sum {
    private final Map<String, KeyLoad> keys = new HashMap<>();
    private final Map<Cachelet, Double> cachelets = new HashMap<>();
    private double reads;
    private double misses;

    void add(Traffic part, double factor) {
      reads += part.reads * factor;
      misses += part.misses * factor;
      part.keys.forEach((name, load) -> keys.merge(name, load.times(factor), KeyLoad::plus));
      part.cachelets.forEach(
          (cachelet, load) -> cachelets.merge(cachelet, load * factor, Double::sum));
    }

    Traffic total() {
      return new Traffic(reads, misses, Sample.busiest(keys, 2 * Sample.MAX_KEYS), cachelets);
    }
  }
}
