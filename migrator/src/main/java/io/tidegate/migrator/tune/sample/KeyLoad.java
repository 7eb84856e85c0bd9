package io.tidegate.migrator.tune.sample;

/**
 * The requests for one key, as a count or a rate.
 *
 * @param reads those that a copy could serve
 * @param pinned the reads that need the home, misses among them
 */
public record KeyLoad(double reads, double pinned, double writes) {
  public static final KeyLoad NONE = new KeyLoad(0, 0, 0);

  static KeyLoad of(Use use, double weight) {
    return switch (use) {
      case READ -> new KeyLoad(weight, 0, 0);
      case HOME_READ, MISS -> new KeyLoad(0, weight, 0);
      case STORE, DELETE, CHANGE -> new KeyLoad(0, 0, weight);
    };
  }

  public double total() {
    return reads + pinned + writes;
  }

  public KeyLoad plus(KeyLoad other) {
    return new KeyLoad(reads + other.reads, pinned + other.pinned, writes + other.writes);
  }

  public KeyLoad times(double factor) {
    return new KeyLoad(reads * factor, pinned * factor, writes * factor);
  }
}
