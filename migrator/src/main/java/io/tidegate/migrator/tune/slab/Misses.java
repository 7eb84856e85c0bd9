package io.tidegate.migrator.tune.slab;

import io.tidegate.migrator.tune.sample.Step;
import io.tidegate.migrator.tune.sample.Use;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * Tells the size of what was missed. memcached can't, since a missing item has no size; but a
 * client stores what it missed, through whichever proxy. One thread owns it.
 */
public final class Misses {
  private static final int MAX_WAITING = 8192;

  private final Set<Long> waiting = new LinkedHashSet<>();

  /** Whether this step, the next of the trace, stores a key that had been missed. */
  public boolean isRefill(Step step) {
    if (step.use() == Use.MISS && waiting.add(step.hash()) && waiting.size() > MAX_WAITING) {
      waiting.remove(waiting.iterator().next());
    }
    return step.use() == Use.STORE && waiting.remove(step.hash());
  }
}
