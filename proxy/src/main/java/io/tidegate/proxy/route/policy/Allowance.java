package io.tidegate.proxy.route.policy;

import java.util.concurrent.atomic.AtomicLong;

/** A token bucket that any thread may draw from. It starts full, and holds at least one token. */
final class Allowance {
  private final long nanosEach;
  private final long depth;

  /** The moment up to which the tokens have been spent. */
  private final AtomicLong spentUntil;

  /** A rate of 0 is no limit. */
  Allowance(int perSecond, long burstNanos, long now) {
    nanosEach = perSecond == 0 ? 0 : Math.round(1e9 / perSecond);
    depth = Math.max(burstNanos, nanosEach);
    spentUntil = new AtomicLong(now - depth);
  }

  /** Takes as many of the wanted tokens as there are, and says how many. */
  int take(int wanted, long now) {
    if (nanosEach == 0) {
      return wanted;
    }
    while (true) {
      long until = spentUntil.get();
      long saved = Math.min(now - until, depth);
      int granted = (int) Math.max(0, Math.min(wanted, saved / nanosEach));
      if (granted == 0 || spentUntil.compareAndSet(until, now - saved + granted * nanosEach)) {
        return granted;
      }
    }
  }
}
