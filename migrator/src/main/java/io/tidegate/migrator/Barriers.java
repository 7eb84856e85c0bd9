package io.tidegate.migrator;

import static java.util.Objects.requireNonNull;

import io.tidegate.view.Notes;
import io.tidegate.view.View;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Publishes views and keeps track of their barriers. Owned by the control thread. */
final class Barriers {
  private static final Duration RETRY = Duration.ofMillis(200);

  private final Pool pool;
  private final Listener listener;
  private int open;
  private boolean owed;
  private long latest;
  private Duration retryAt = Duration.ZERO;

  /** Hears how each publication ended. */
  interface Listener {
    void passed(Notes notes);

    /** The view did not take effect. */
    void refused(String reason);

    /** The view took effect, but its barrier failed and its notes are lost. */
    void broke(String reason);
  }

  Barriers(Pool pool, Listener listener) {
    this.pool = pool;
    this.listener = listener;
    // A predecessor may have stopped before its last barrier.
    owed = pool.view().epoch() > 1;
  }

  /** Whether every proxy is known to be on the current view. */
  boolean isAgreed() {
    return open == 0 && !owed;
  }

  /** Whether this view is the last that was handed to the agreement and not refused. */
  boolean isLatest(View view) {
    return latest == view.epoch();
  }

  /** Whether the next view may follow. Repeats the current one if its barrier is in doubt. */
  boolean clearWay() {
    if (open > 0 || !pool.hasReached(retryAt)) {
      return false;
    }
    if (owed) {
      View view = pool.view();
      publish(Views.next(view, view.phase(), view.fallback()), () -> {});
      return false;
    }
    return true;
  }

  /** Publishes the view. Once it is known to have taken effect, runs the action. */
  @SuppressWarnings("FutureReturnValueIgnored") // The callback takes both outcomes.
  void publish(View next, Runnable tookEffect) {
    CompletableFuture<Notes> barrier;
    try {
      barrier = pool.agreement.publish(next);
    } catch (RuntimeException e) {
      barrier = CompletableFuture.failedFuture(e);
    }
    open++;
    latest = next.epoch();
    barrier.whenCompleteAsync(
        (notes, failure) -> {
          open--;
          try {
            ended(next, tookEffect, notes, failure);
          } catch (RuntimeException e) {
            pool.warn("a barrier could not be handled", e);
          }
        },
        pool.control());
  }

  private void ended(
      View next, Runnable tookEffect, @Nullable Notes notes, @Nullable Throwable failure) {
    if (failure == null) {
      owed &= pool.view().epoch() != next.epoch();
      tookEffect.run();
      listener.passed(requireNonNull(notes));
      return;
    }
    retryAt = pool.now().plus(RETRY);
    if (pool.view().epoch() < next.epoch()) {
      latest = pool.view().epoch();
      listener.refused(Pool.reason(failure));
    } else {
      owed = true;
      tookEffect.run();
      listener.broke(Pool.reason(failure));
    }
  }
}
