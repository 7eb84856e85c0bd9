package io.tidegate.config;

import java.time.Duration;

/**
 * The loops that spread a pool's load and memory over its nodes.
 *
 * @param epoch how often every loop, the autoscaler too, looks at the traffic
 * @param persistence for how many epochs in a row a signal must show before a loop acts
 * @param tolerance how far above its fair share a node's load may be, as a fraction
 * @param minLoad the requests a second below which a node is never overloaded
 * @param maxLoad the requests a second that a node of weight 1 can bear
 * @param lease how long a hot key's copies, or a move within a host, outlast the need for them
 * @param slabMisses how many misses at a node make one round of slab allocation
 */
public record BalanceConfig(
    LoopMode hotKeys,
    LoopMode cachelets,
    LoopMode slabs,
    Duration epoch,
    int persistence,
    double tolerance,
    int minLoad,
    int maxLoad,
    Duration lease,
    int maxHotKeys,
    int slabMisses) {
  public static final BalanceConfig DEFAULT =
      new BalanceConfig(
          LoopMode.OFF,
          LoopMode.OFF,
          LoopMode.OFF,
          Duration.ofSeconds(3),
          4,
          0.15,
          100,
          100_000,
          Duration.ofSeconds(30),
          128,
          10_000);
}
