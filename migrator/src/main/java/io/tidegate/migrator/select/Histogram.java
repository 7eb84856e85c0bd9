package io.tidegate.migrator.select;

import java.util.Objects;

/** A ranking kept as a count for each level of {@link Heat}: sorted for free, and of fixed size. */
public final class Histogram implements Ranking {
  private final long[] counts = new long[Heat.LEVELS];
  private long size;

  public void add(int heat, int count) {
    counts[heat] += count;
    size += count;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public int heat(long rank) {
    Objects.checkIndex(rank, size);
    int level = Heat.LEVELS;
    long seen = 0;
    while (seen <= rank) {
      seen += counts[--level];
    }
    return level;
  }
}
