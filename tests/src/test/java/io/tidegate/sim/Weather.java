package io.tidegate.sim;

/** What may go wrong in a run, and so which promises are checked beyond freshness and order. */
enum Weather {
  /** Only config changes and pauses. Nothing may be lost, and no command may fail. */
  CALM,
  /** Also eviction, expiry, flushes, cold transitions and crashing proxies. Atomicity holds. */
  ROUGH,
  /** Also nodes that crash, stall, flap or are cut off. */
  STORM;

  static Weather of(long seed) {
    return values()[Math.min(Math.floorMod(seed, 5), 2)];
  }
}
