package io.tidegate.migrator;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Holds a transition's copying to the configured rate, and counts it. While clients wait much
 * longer than they did before the transition, it halves the rate, down to an eighth. One job at a
 * time uses it; any thread may read the counts.
 */
final class Pacer {
  private static final int MAX_BATCH = 400;
  private static final int BATCHES_A_SECOND = 20;
  private static final double MIN_SHARE = 1.0 / 8;
  private static final Duration ADJUSTMENT = Duration.ofMillis(500);

  /** Latency is high once it has doubled, and has risen by this many seconds as well. */
  private static final double MIN_RISE = 0.001;

  private final Pool pool;
  private final AtomicLong done = new AtomicLong();
  private final AtomicLong total = new AtomicLong();
  private double usualLatency;
  private double share = 1;
  private Duration adjustAt = Duration.ZERO;
  private Duration nextAt = Duration.ZERO;

  Pacer(Pool pool) {
    this.pool = pool;
    usualLatency = pool.environment.clientLatency();
  }

  void expect(long items) {
    total.addAndGet(items);
  }

  long done() {
    return done.get();
  }

  long total() {
    return total.get();
  }

  int batchSize() {
    int rate = pool.config().transition().rate();
    return rate == 0 ? MAX_BATCH : Math.max(1, Math.min(MAX_BATCH, rate / BATCHES_A_SECOND));
  }

  /** Runs the sending of so many items, once its turn has come. */
  void pace(Job job, int items, Runnable sending) {
    int rate = pool.config().transition().rate();
    if (rate > 0) {
      job.sleep(nextAt.minus(pool.now()));
      adjust();
      nextAt = pool.now().plusNanos((long) (1e9 * items / (rate * share)));
    }
    sending.run();
    done.addAndGet(items);
  }

  private void adjust() {
    if (!pool.hasReached(adjustAt)) {
      return;
    }
    adjustAt = pool.now().plus(ADJUSTMENT);
    double latency = pool.environment.clientLatency();
    if (Double.isNaN(usualLatency) || usualLatency <= 0) {
      usualLatency = latency;
    }
    boolean high = latency > Math.max(2 * usualLatency, usualLatency + MIN_RISE);
    share = high ? Math.max(MIN_SHARE, share / 2) : Math.min(1, share + MIN_SHARE);
  }
}
