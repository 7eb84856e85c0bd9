package io.tidegate.migrator.tune.slab;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * PSA for one node. Every so many misses, a page goes from the class with the fewest requests a
 * page to the class with the most misses. One thread owns it.
 */
public final class Rounds {
  /** Fewer traced misses than this don't tell which class has the most. */
  private static final int ENOUGH = 32;

  private final Map<Integer, Integer> refills = new HashMap<>();
  private @Nullable Counts start;
  private int fullEpochs;

  /**
   * A slab class that has pages.
   *
   * @param hits since the node started
   * @param full whether it has less than a page free
   */
  public record SlabClass(int id, long pages, long hits, boolean full) {}

  /** A node's counters. Misses are since it started. */
  public record Counts(long misses, long freePages, List<SlabClass> classes) {}

  /** One page to move, between classes as memcached numbers them. */
  public record Move(int from, int to, String reason) {}

  /** Notes a traced miss of an item of this class. */
  public void missed(int slabClass) {
    refills.merge(slabClass, 1, Integer::sum);
  }

  /** Takes one epoch's counters, and ends the round if it has had its misses. */
  public Optional<Move> observe(Counts now, int missesPerRound, int persistence) {
    fullEpochs = now.freePages() > 0 ? 0 : Math.min(fullEpochs + 1, persistence);
    Counts then = start;
    if (then == null || now.misses() < then.misses() || fullEpochs == 0) {
      begin(now);
      return Optional.empty();
    }
    int traced = refills.values().stream().mapToInt(count -> count).sum();
    long misses = now.misses() - then.misses();
    if (misses < missesPerRound || traced < ENOUGH || fullEpochs < persistence) {
      return Optional.empty();
    }
    Optional<Move> move = choose(then, now, (double) misses / traced);
    begin(now);
    return move;
  }

  private Optional<Move> choose(Counts then, Counts now, double scale) {
    Map<Integer, Long> hitsBefore =
        then.classes().stream().collect(Collectors.toMap(SlabClass::id, SlabClass::hits));
    ToDoubleFunction<SlabClass> misses = slab -> scale * refills.getOrDefault(slab.id(), 0);
    ToDoubleFunction<SlabClass> risk =
        slab ->
            (slab.hits() - hitsBefore.getOrDefault(slab.id(), 0L) + misses.applyAsDouble(slab))
                / slab.pages();
    SlabClass taker =
        now.classes().stream()
            .filter(SlabClass::full)
            .max(Comparator.comparingDouble(misses))
            .orElse(null);
    SlabClass giver =
        now.classes().stream()
            .filter(slab -> slab.pages() > 1)
            .min(Comparator.comparingDouble(risk))
            .orElse(null);
    // A page can't save more misses than there are.
    if (taker == null
        || giver == null
        || taker.equals(giver)
        || misses.applyAsDouble(taker) <= risk.applyAsDouble(giver)) {
      return Optional.empty();
    }
    return Optional.of(
        new Move(
            giver.id(),
            taker.id(),
            String.format(
                Locale.ROOT,
                "class %d had the most misses, about %,.0f, and class %d the fewest requests a page, %,.0f",
                taker.id(),
                misses.applyAsDouble(taker),
                giver.id(),
                risk.applyAsDouble(giver))));
  }

  private void begin(Counts now) {
    start = now;
    refills.clear();
  }
}
