package io.tidegate.migrator.tune;

import io.tidegate.migrator.tune.sample.Sample;
import io.tidegate.migrator.tune.sample.Step;
import io.tidegate.migrator.tune.sample.Traffic;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/** Holds the proxies' samples until the epoch ends. Safe for any thread. */
final class Inbox {
  /** About 100 MB of the largest samples. Only a tuner that is stuck lets so many wait. */
  private static final int MAX_SAMPLES = 512;

  private final Deque<Arrival> arrivals = new ArrayDeque<>();

  private record Arrival(Sample sample, long millis) {}

  private record Timed(Step step, long millis) {}

  /**
   * One epoch's samples, merged.
   *
   * @param reads how many reads the trace was drawn from
   * @param trace the steps of all proxies in one order, all at the given level
   */
  record Epoch(Traffic traffic, long reads, int level, List<Step> trace) {}

  synchronized void add(Sample sample, long nowMillis) {
    if (arrivals.size() == MAX_SAMPLES) {
      arrivals.remove();
    }
    arrivals.add(new Arrival(sample, nowMillis));
  }

  /** Empty if no proxy has reported, which says nothing of the traffic. */
  Optional<Epoch> drain() {
    List<Arrival> all;
    synchronized (this) {
      all = List.copyOf(arrivals);
      arrivals.clear();
    }
    if (all.isEmpty()) {
      return Optional.empty();
    }
    List<Sample> samples = all.stream().map(Arrival::sample).toList();
    int level = samples.stream().mapToInt(Sample::level).max().orElseThrow();
    // Ages count back from arrival, so the proxies' clocks need not agree.
    List<Step> trace =
        all.stream()
            .flatMap(
                arrival ->
                    arrival.sample().trace().stream()
                        .map(step -> new Timed(step, arrival.millis() - step.age())))
            .filter(timed -> Step.isTraced(timed.step().hash(), level))
            .sorted(Comparator.comparingLong(Timed::millis))
            .map(Timed::step)
            .toList();
    return Optional.of(
        new Epoch(
            Traffic.of(samples), samples.stream().mapToLong(Sample::reads).sum(), level, trace));
  }
}
