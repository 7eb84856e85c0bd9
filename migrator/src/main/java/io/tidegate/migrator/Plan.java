package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import java.time.Duration;
import java.util.List;

/**
 * What a change of layout would do, if it began now.
 *
 * @param share the part of the hash space whose home changes, from 0 to 1
 * @param items the items to copy, once for each node that gains them
 * @param bytes their size, with keys and headers
 * @param seconds an estimate of the whole transition
 * @param nodes today's nodes, the best to retire first
 */
public record Plan(
    double share, long items, long bytes, long seconds, List<Node> nodes, List<String> warnings) {

  /**
   * One of today's nodes.
   *
   * @param items how many of the pool's items it holds
   * @param score ElMem's score, as an age in seconds: that of each slab class's median item,
   *     weighted by the class's pages. The higher, the colder
   */
  public record Node(Address address, long items, long bytes, double score) {}

  /**
   * The settings, besides the layout, that a plan assumes.
   *
   * @param rate items a second, or 0 for no limit
   */
  public record Terms(int rate, Duration maxDuration, PoolConfig.Copies copies) {
    public static Terms of(PoolConfig pool) {
      return new Terms(pool.transition().rate(), pool.transition().maxDuration(), pool.copies());
    }

    public Terms withRate(int other) {
      return new Terms(other, maxDuration, copies);
    }
  }
}
