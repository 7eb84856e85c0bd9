package io.tidegate.migrator.select;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class FuseCacheTest {
  private record Item(int list, int heat) {}

  private record Listed(List<Integer> heats) implements Ranking {
    @Override
    public long size() {
      return heats.size();
    }

    @Override
    public int heat(long rank) {
      return heats.get((int) rank);
    }
  }

  @Test
  void agreesWithAFullSortEvenUnderTies() {
    for (int seed = 0; seed < 1500; seed++) {
      Random random = new Random(seed);
      int spread = 1 << random.nextInt(20);
      List<Listed> lists = new ArrayList<>();
      List<Item> all = new ArrayList<>();
      for (int list = 0, k = random.nextInt(10); list < k; list++) {
        List<Integer> heats =
            random
                .ints(random.nextInt(1 << random.nextInt(9)), -spread, spread)
                .boxed()
                .sorted(Comparator.reverseOrder())
                .toList();
        lists.add(new Listed(heats));
        for (int heat : heats) {
          all.add(new Item(list, heat));
        }
      }
      int n = random.nextInt(all.size() + 5);
      long[] expected = new long[lists.size()];
      all.stream()
          .sorted(Comparator.comparingInt(Item::heat).reversed())
          .limit(n)
          .forEach(item -> expected[item.list()]++);
      assertThat(FuseCache.select(lists, n)).as("seed %d", seed).isEqualTo(expected);
    }
  }

  @Test
  void readsVeryFewOfABillionItems() {
    AtomicLong reads = new AtomicLong();
    Ranking list =
        new Ranking() {
          @Override
          public long size() {
            return 100_000_000;
          }

          @Override
          public int heat(long rank) {
            reads.incrementAndGet();
            return (int) -rank;
          }
        };
    assertThat(FuseCache.select(Collections.nCopies(10, list), 123_456_780))
        .containsOnly(12_345_678);
    assertThat(reads.get()).isLessThan(20_000);
  }
}
