package io.tidegate.migrator;

import io.tidegate.view.Layout;
import io.tidegate.view.View;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Work that callers ask for, which waits for the worker: purges first, then dry runs. Any thread
 * may ask. One that a new view interrupts starts again.
 */
final class Chores {
  private static final int MAX_PURGES = 1000;
  private static final int MAX_PLANS = 8;

  private final Pool pool;
  private final Queue<Chore<Void>> purges = new ArrayBlockingQueue<>(MAX_PURGES);
  private final Queue<Chore<Plan>> plans = new ArrayBlockingQueue<>(MAX_PLANS);
  private volatile boolean closed;

  private static final class Chore<T> {
    final CompletableFuture<T> done = new CompletableFuture<>();
    final Function<Job, @Nullable T> work;
    @Nullable T result;

    Chore(Function<Job, @Nullable T> work) {
      this.work = work;
    }

    void run(Job job) {
      try {
        result = work.apply(job);
      } catch (Job.NodeFailure | CancellationException e) {
        throw e;
      } catch (RuntimeException e) {
        done.completeExceptionally(e);
      }
    }
  }

  Chores(Pool pool) {
    this.pool = pool;
  }

  CompletableFuture<Void> purge(Predicate<byte[]> keys) {
    return add(
        purges,
        new Chore<>(
            job -> {
              Views.live(job.view).forEach(node -> Purge.matching(job, node, keys));
              return null;
            }));
  }

  CompletableFuture<Plan> plan(Layout.Spec target, Plan.Terms terms) {
    return add(plans, new Chore<>(job -> new DryRun(job, target, terms).plan()));
  }

  private <T> CompletableFuture<T> add(Queue<Chore<T>> queue, Chore<T> chore) {
    if (!queue.offer(chore)) {
      chore.done.completeExceptionally(
          new IllegalStateException("too many requests wait for pool " + pool.config().name()));
    }
    if (closed) {
      close();
    }
    return chore.done;
  }

  boolean hasPurge() {
    return purges.stream().anyMatch(chore -> !chore.done.isDone());
  }

  /** Starts a chore if one waits and the worker is free. Call it on the control thread. */
  boolean runNext(Worker worker, View view, Ledger ledger) {
    return worker.isFree()
        && (start(purges, worker, view, () -> view.down().forEach(ledger::distrust))
            || start(plans, worker, view, () -> {}));
  }

  private static <T> boolean start(Queue<Chore<T>> queue, Worker worker, View view, Runnable then) {
    queue.removeIf(chore -> chore.done.isDone());
    Chore<T> chore = queue.peek();
    if (chore == null) {
      return false;
    }
    worker.run(
        view,
        chore::run,
        () -> {
          then.run();
          chore.done.complete(chore.result);
        });
    return true;
  }

  void close() {
    closed = true;
    Exception stopped = new IllegalStateException("pool " + pool.config().name() + " has stopped");
    purges.forEach(chore -> chore.done.completeExceptionally(stopped));
    plans.forEach(chore -> chore.done.completeExceptionally(stopped));
  }
}
