package io.tidegate.proxy.route;

import io.tidegate.config.PoolConfig;
import io.tidegate.view.Layout;
import io.tidegate.view.View;
import org.jspecify.annotations.Nullable;

/**
 * One view as one event loop serves it, and the count of the work that the next barrier waits for:
 * mutations and copying. Reads are not counted. A node that was fresh when a read began stays at
 * least that fresh, so a read may finish under any later view.
 */
final class Epoch {
  /** The most copies and settles that run at once without a client waiting for them. */
  private static final int MAX_BACKGROUND = 4096;

  final PoolRoute pool;
  final Site site;
  final View view;
  final PoolConfig config;

  /** Where keys are mutated. */
  final Replicas serving;

  /** Where keys are read. */
  final Replicas readable;

  private int working;
  private @Nullable Runnable whenFinished;

  Epoch(PoolRoute pool, Site site, View view, PoolConfig config) {
    this.pool = pool;
    this.site = site;
    this.view = view;
    this.config = config;
    Layout layout = view.phase().isReversible() ? view.from() : view.to();
    serving = new Replicas(layout, site, view::isAway);
    readable =
        new Replicas(layout, site, node -> view.isAway(node) || view.leaving().contains(node));
  }

  /** Counts work in. Once the epoch is retired, only work that is already counted may add more. */
  void enter() {
    working++;
  }

  void leave() {
    if (--working == 0 && whenFinished != null) {
      whenFinished.run();
    }
  }

  /** Ends the epoch, and runs the action once its work has finished. */
  void retire(Runnable action) {
    whenFinished = action;
    enter();
    leave();
  }

  /** Whether a claim may be made that nobody waits for. */
  boolean mayCopy() {
    return whenFinished == null && view.leaving().isEmpty() && working < MAX_BACKGROUND;
  }
}
