package io.tidegate.migrator.select;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * ElMem's FuseCache: the n hottest items of k sorted lists, in O(k log² n) reads. Each round takes
 * the median of the lists' medians, and either keeps all that is hotter or drops all that is
 * colder.
 *
 * <p>Two things differ from the paper. Medians are weighted by their lists' lengths, so that a
 * round settles a quarter of the items however uneven the lists are. And items as hot as the pivot
 * are counted apart, which makes the result exact under ties.
 */
public final class FuseCache {
  private FuseCache() {}

  /** How many items to take from the head of each list. Ties go to the earlier list. */
  public static long[] select(List<? extends Ranking> lists, long n) {
    int k = lists.size();
    long[] taken = new long[k];
    long[] end = lists.stream().mapToLong(Ranking::size).toArray();
    long wanted = Math.min(n, Arrays.stream(end).sum());
    while (wanted > 0) {
      int pivot = medianOfMedians(lists, taken, end);
      long[] hotterEnd = new long[k];
      long[] tiedEnd = new long[k];
      long hotter = 0;
      long tied = 0;
      for (int i = 0; i < k; i++) {
        hotterEnd[i] = firstBelow(lists.get(i), pivot + 1L, taken[i], end[i]);
        tiedEnd[i] = firstBelow(lists.get(i), pivot, hotterEnd[i], end[i]);
        hotter += hotterEnd[i] - taken[i];
        tied += tiedEnd[i] - hotterEnd[i];
      }
      if (hotter >= wanted) {
        end = hotterEnd;
        continue;
      }
      long ties = Math.min(tied, wanted - hotter);
      wanted -= hotter + ties;
      for (int i = 0; i < k; i++) {
        long share = Math.min(ties, tiedEnd[i] - hotterEnd[i]);
        taken[i] = hotterEnd[i] + share;
        ties -= share;
      }
    }
    return taken;
  }

  private static int medianOfMedians(List<? extends Ranking> lists, long[] from, long[] to) {
    TreeMap<Integer, Long> weights = new TreeMap<>();
    long total = 0;
    for (int i = 0; i < from.length; i++) {
      long length = to[i] - from[i];
      if (length > 0) {
        weights.merge(lists.get(i).heat(from[i] + length / 2), length, Long::sum);
        total += length;
      }
    }
    long seen = 0;
    for (Map.Entry<Integer, Long> median : weights.entrySet()) {
      seen += median.getValue();
      if (2 * seen >= total) {
        return median.getKey();
      }
    }
    throw new IllegalStateException("items are wanted, and none are left");
  }

  /** The first rank in the range whose heat is below the given one, or the range's end. */
  static long firstBelow(Ranking list, long heat, long from, long to) {
    long low = from;
    long high = to;
    while (low < high) {
      long middle = (low + high) >>> 1;
      if (list.heat(middle) < heat) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }
}
