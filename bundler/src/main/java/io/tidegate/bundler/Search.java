package io.tidegate.bundler;

/**
 * A bounded depth-first search for a small cover of up to 64 keys. Some replica of the first key
 * not yet reached must be in any cover, so a search for {@code n} nodes has at most {@code
 * replicas^n} leaves. Most real requests are small enough to be solved exactly.
 */
final class Search {
  /** The largest cover looked for. */
  static final int MAX_SIZE = 4;

  /** Enough to finish a search of {@link #MAX_SIZE} with four replicas. */
  private static final int MAX_STEPS = 4 + 16 + 64 + 256;

  private final Request request;
  private final Cover cover;
  private final int[] found = new int[MAX_SIZE];
  private int steps;

  Search(Request request, Cover cover) {
    this.request = request;
    this.cover = cover;
  }

  /** Looks for at most {@code limit} candidates that hold the keys; returns how many, or -1. */
  int find(long keys, int limit) {
    steps = 0;
    return extend(keys, 0, limit);
  }

  /** A member of the cover that the last search found. */
  int found(int index) {
    return found[index];
  }

  private int extend(long keys, int size, int limit) {
    int key = Long.numberOfTrailingZeros(keys);
    for (int i = request.start(key); i < request.end(key) && steps++ < MAX_STEPS; i++) {
      found[size] = request.replica(i);
      long left = keys & ~cover.firstKeys(found[size]);
      if (left == 0) {
        return size + 1;
      }
      int total = size + 1 < limit ? extend(left, size + 1, limit) : -1;
      if (total > 0) {
        return total;
      }
    }
    return -1;
  }
}
