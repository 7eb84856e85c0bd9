package io.tidegate.migrator.tune.sample;

/**
 * One request for a traced key. A key is traced if its hash ends in enough zero bits, so every
 * proxy traces the same keys (SHARDS' spatial sampling).
 *
 * @param bytes the size of key and value, for a hit or a store
 * @param ttl a store's expiry as the client gave it
 * @param age how many milliseconds before the end of its sample it happened
 */
public record Step(long hash, int slot, Use use, int bytes, int ttl, int age) {
  /** Whether a key is among the one in 2<sup>level</sup> that are traced. */
  public static boolean isTraced(long hash, int level) {
    return Long.numberOfTrailingZeros(hash) >= level;
  }
}
