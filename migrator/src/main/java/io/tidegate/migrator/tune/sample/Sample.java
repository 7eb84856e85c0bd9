package io.tidegate.migrator.tune.sample;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Multiset;
import io.tidegate.view.Cachelet;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * What one proxy saw of a pool over a short time. Counts are estimates of all requests, and not of
 * those sampled.
 *
 * @param source tells this proxy's samples from the others'
 * @param reads the keys that reads asked for, counted exactly, as are the misses among them
 * @param keys the busiest keys, by {@link Overrides#name}
 * @param cachelets the requests that each cachelet's home had to serve
 * @param level one key in 2<sup>level</sup> is in the trace
 */
public record Sample(
    long source,
    double seconds,
    long reads,
    long misses,
    Map<String, KeyLoad> keys,
    Map<Cachelet, Double> cachelets,
    int level,
    List<Step> trace) {
  static final int MAX_KEYS = 256;

  /** Fewer picks of a key than this may be chance. */
  private static final int MIN_PICKS = 3;

  /** Empties the recorders into a sample that ends now, by their clock. */
  public static Sample drain(
      long source,
      double seconds,
      long reads,
      long misses,
      List<Recorder> recorders,
      Layout layout,
      long now) {
    List<Recorder.Batch> batches = recorders.stream().map(Recorder::drain).toList();
    Map<String, KeyLoad> keys = new HashMap<>();
    Multiset<String> picks = HashMultiset.create();
    Map<Cachelet, Double> cachelets = new HashMap<>();
    for (Recorder.Batch batch : batches) {
      for (Recorder.Pick pick : batch.picks()) {
        String name = Overrides.name(pick.key());
        keys.merge(name, KeyLoad.of(pick.use(), batch.stride()), KeyLoad::plus);
        picks.add(name);
        boolean spread = pick.use() == Use.READ && layout.hotKeys().containsKey(name);
        double atHome = batch.stride() / (spread ? layout.nodes(pick.key(), Set.of()).size() : 1.0);
        cachelets.merge(layout.cachelet(layout.slot(pick.key())), atHome, Double::sum);
      }
    }
    keys.keySet().removeIf(name -> picks.count(name) < MIN_PICKS);
    List<Recorder.Traced> traced =
        batches.stream().flatMap(batch -> batch.traced().stream()).toList();
    int level =
        levelToFit(
            traced,
            batches.stream().mapToInt(Recorder.Batch::level).max().orElse(Recorder.MIN_LEVEL));
    List<Step> trace =
        traced.stream()
            .filter(step -> Step.isTraced(step.hash(), level))
            .limit(Recorder.MAX_TRACED)
            .sorted(Comparator.comparingLong(step -> step.nanos() - now))
            .map(
                step ->
                    new Step(
                        step.hash(),
                        layout.slot(step.key()),
                        step.use(),
                        step.bytes(),
                        step.ttl(),
                        (int) TimeUnit.NANOSECONDS.toMillis(now - step.nanos())))
            .toList();
    return new Sample(
        source, seconds, reads, misses, busiest(keys, MAX_KEYS), cachelets, level, trace);
  }

  /** The busiest of the keys, in that order. */
  public static Map<String, KeyLoad> busiest(Map<String, KeyLoad> keys, int most) {
    return keys.entrySet().stream()
        .sorted(
            Comparator.<Map.Entry<String, KeyLoad>>comparingDouble(key -> -key.getValue().total())
                .thenComparing(Map.Entry::getKey))
        .limit(most)
        .collect(ImmutableMap.toImmutableMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  private static int levelToFit(List<Recorder.Traced> traced, int level) {
    long kept = traced.stream().filter(step -> Step.isTraced(step.hash(), level)).count();
    return kept <= Recorder.MAX_TRACED || level == Recorder.MAX_LEVEL
        ? level
        : levelToFit(traced, level + 1);
  }
}
