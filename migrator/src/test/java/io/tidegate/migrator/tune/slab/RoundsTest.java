package io.tidegate.migrator.tune.slab;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.migrator.tune.sample.Step;
import io.tidegate.migrator.tune.sample.Use;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RoundsTest {
  /** A round in which class 3 has nine tenths of the misses, and class 1 has no requests at all. */
  private static Optional<Rounds.Move> round(long misses, long freePages, long idlePages) {
    Rounds rounds = new Rounds();
    rounds.observe(counts(0, 0, freePages, idlePages), 1000, 2);
    IntStream.range(0, 100).forEach(i -> rounds.missed(i < 90 ? 3 : 2));
    return rounds.observe(counts(misses, 5000, freePages, idlePages), 1000, 2);
  }

  private static Rounds.Counts counts(long misses, long hits, long freePages, long idlePages) {
    return new Rounds.Counts(
        misses,
        freePages,
        List.of(
            new Rounds.SlabClass(1, idlePages, 0, true),
            new Rounds.SlabClass(2, 50, hits, true),
            new Rounds.SlabClass(3, 4, hits, true)));
  }

  @Test
  void movesAPageFromTheFewestRequestsToTheMostMisses() {
    assertThat(round(1000, 0, 2).orElseThrow())
        .extracting(Rounds.Move::from, Rounds.Move::to)
        .containsExactly(1, 3);
  }

  @Test
  void neverTakesALastPage() {
    assertThat(round(1000, 0, 1).orElseThrow().from()).isEqualTo(2);
  }

  @Test
  void waitsForEnoughMissesAndForMemoryToRunOut() {
    assertThat(round(999, 0, 2)).isEmpty();
    assertThat(round(1000, 1, 2)).isEmpty();
  }

  @Test
  void onlyTheStoreThatFollowsAMissTellsItsSize() {
    Misses misses = new Misses();
    assertThat(
            Stream.of(Use.STORE, Use.MISS, Use.STORE, Use.STORE)
                .map(use -> misses.isRefill(new Step(1, 0, use, 10, 0, 0))))
        .containsExactly(false, false, true, false);
  }
}
