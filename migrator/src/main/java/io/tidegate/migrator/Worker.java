package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.view.View;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Hands one job at a time to the worker thread, and brings its outcome back. Owned by the control
 * thread, except for {@link #cancel}.
 */
final class Worker {
  /** One broken link is no reason to lose a node's data, so a job is tried this often. */
  private static final int ATTEMPTS = 3;

  private static final Duration RETRY = Duration.ofMillis(100);

  private final Pool pool;
  private final Consumer<Throwable> onFailure;
  private final Runnable onFree;
  private final Map<Address, Integer> strikes = new HashMap<>();
  private volatile @Nullable Job running;

  /**
   * Makes an idle worker.
   *
   * @param onFailure hears of a failure that trying again did not or cannot mend
   */
  Worker(Pool pool, Consumer<Throwable> onFailure, Runnable onFree) {
    this.pool = pool;
    this.onFailure = onFailure;
    this.onFree = onFree;
  }

  boolean isFree() {
    return running == null;
  }

  /** Runs the work, and then the action, unless the work failed or was cancelled. */
  void run(View view, Consumer<Job> work, Runnable onSuccess) {
    Job job = new Job(pool, view);
    running = job;
    pool.environment
        .worker()
        .execute(
            () -> {
              Throwable failure = attempt(job, work);
              pool.control().execute(() -> ended(job, failure, onSuccess));
            });
  }

  /** Asks the running job to stop at its next safe point. */
  void cancel() {
    Job job = running;
    if (job != null) {
      job.cancel();
    }
  }

  /** Keeps the running job from waiting for a node that has failed. */
  void abandon(Address node) {
    strikes.remove(node);
    Job job = running;
    if (job != null) {
      job.abandon(node);
    }
  }

  private static @Nullable Throwable attempt(Job job, Consumer<Job> work) {
    try {
      work.accept(job);
      return null;
    } catch (RuntimeException | OutOfMemoryError e) {
      return e;
    } finally {
      job.hangUp();
    }
  }

  private void ended(Job job, @Nullable Throwable failure, Runnable onSuccess) {
    if (job.isCancelled() || failure instanceof CancellationException) {
      free();
    } else if (failure == null) {
      strikes.clear();
      running = null;
      onSuccess.run();
      onFree.run();
    } else {
      if (failure instanceof Job.NodeFailure lost
          && strikes.merge(lost.node(), 1, Integer::sum) < ATTEMPTS) {
        pool.log(Level.INFO, "trying " + lost.node() + " again: " + Pool.reason(lost));
      } else {
        onFailure.accept(failure);
      }
      pool.control().schedule(RETRY, this::free);
    }
  }

  private void free() {
    running = null;
    onFree.run();
  }
}
