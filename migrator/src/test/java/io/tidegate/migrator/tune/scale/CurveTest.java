package io.tidegate.migrator.tune.scale;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tidegate.migrator.tune.sample.Step;
import io.tidegate.migrator.tune.sample.Use;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CurveTest {
  private static final Curve.Cache CACHE = new Curve.Cache(1 << 24, bytes -> bytes);

  private final Curve curve = new Curve();

  private static Step step(long hash, Use use, int ttl) {
    return new Step(hash, 0, use, size(hash), ttl, 0);
  }

  private static int size(long hash) {
    return 50 + (int) (hash >>> 55);
  }

  /** The trace is drawn from a small cache, and has more keys than the stack can hold. */
  @ParameterizedTest
  @ValueSource(ints = {1 << 22, 1 << 25})
  void agreesWithARealLruCacheOfAnotherSize(int capacity) {
    long[] hashes = new SplittableRandom(1).longs(200_000).toArray();
    SplittableRandom random = new SplittableRandom(2);
    Lru running = new Lru(1 << 23);
    Lru other = new Lru(capacity);
    int reads = 600_000;
    int hits = 0;
    List<Step> trace = new ArrayList<>();
    for (int i = 0; i < reads; i++) {
      long hash = hashes[(int) (hashes.length * Math.pow(random.nextDouble(), 4))];
      hits += other.read(hash) ? 1 : 0;
      if (running.read(hash)) {
        trace.add(step(hash, Use.READ, 0));
      } else {
        trace.addAll(List.of(step(hash, Use.MISS, 0), step(hash, Use.STORE, 0)));
      }
    }
    curve.add(trace, 0, reads, CACHE, 0);
    assertThat(curve.hitRatio(capacity)).isCloseTo((double) hits / reads, within(0.015));
  }

  @Test
  void noSizeBringsBackWhatExpiredOrWasDeleted() {
    curve.add(
        List.of(
            step(1, Use.STORE, 5),
            step(2, Use.STORE, 0),
            step(2, Use.DELETE, 0),
            step(3, Use.STORE, 0),
            step(4, Use.STORE, 60)),
        0,
        0,
        CACHE,
        100);
    curve.add(
        IntStream.rangeClosed(1, 4).mapToObj(hash -> step(hash, Use.MISS, 0)).toList(),
        0,
        4,
        CACHE,
        110);
    assertThat(curve.hitRatio(1e12)).isEqualTo(0.5);
  }

  @Test
  void aWarmPoolLooksNeitherTooSmallNorTooLargeToANewCurve() {
    curve.add(
        new SplittableRandom(1).longs(2000).mapToObj(hash -> step(hash, Use.READ, 0)).toList(),
        0,
        2000,
        CACHE,
        0);
    assertThat(curve.hitRatio((double) CACHE.capacity())).isEqualTo(1);
    assertThat(curve.hitRatio(CACHE.capacity() / 2.0)).isBetween(0.4, 0.6);
  }

  private static final class Lru {
    private final Set<Long> keys = new LinkedHashSet<>();
    private long free;

    Lru(long capacity) {
      free = capacity;
    }

    boolean read(long hash) {
      boolean hit = keys.remove(hash);
      keys.add(hash);
      free -= hit ? 0 : size(hash);
      while (free < 0) {
        long oldest = keys.iterator().next();
        keys.remove(oldest);
        free += size(oldest);
      }
      return hit;
    }
  }
}
