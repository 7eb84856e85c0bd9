package io.tidegate.migrator;

import java.util.concurrent.atomic.LongAdder;

/** The running totals behind {@link PoolStatus.Counters}. Safe for any thread. */
final class Tally {
  final LongAdder itemsMoved = new LongAdder();
  final LongAdder copiesFilled = new LongAdder();
  final LongAdder itemsPurged = new LongAdder();
  final LongAdder itemsEvicted = new LongAdder();
  final LongAdder transitions = new LongAdder();
  final LongAdder rollbacks = new LongAdder();
  final LongAdder failovers = new LongAdder();
  final LongAdder rejoins = new LongAdder();

  PoolStatus.Counters read() {
    return new PoolStatus.Counters(
        itemsMoved.sum(),
        copiesFilled.sum(),
        itemsPurged.sum(),
        itemsEvicted.sum(),
        transitions.sum(),
        rollbacks.sum(),
        failovers.sum(),
        rejoins.sum());
  }
}
