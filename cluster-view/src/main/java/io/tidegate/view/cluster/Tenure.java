package io.tidegate.view.cluster;

import io.tidegate.config.Address;
import io.tidegate.view.Agreement;
import io.tidegate.view.Lease;
import io.tidegate.view.Notes;
import io.tidegate.view.View;
import java.util.concurrent.CompletableFuture;

/** The agreement that one coordinator works with, for as long as its proxy leads. Any thread. */
final class Tenure implements Agreement {
  private final Register register;
  private final Lease authority;
  private final Scheduler scheduler;
  private volatile View view;
  private volatile boolean ended;

  Tenure(Register register, View view, Lease authority, Scheduler scheduler) {
    this.register = register;
    this.view = view;
    this.authority = authority;
    this.scheduler = scheduler;
  }

  void end() {
    ended = true;
  }

  @Override
  public View view() {
    return view;
  }

  @Override
  public synchronized CompletableFuture<Notes> publish(View next) {
    if (next.epoch() != view.epoch() + 1) {
      return CompletableFuture.failedFuture(
          new IllegalArgumentException("epoch " + next.epoch() + " cannot follow " + view.epoch()));
    }
    view = next;
    CompletableFuture<Notes> barrier = new CompletableFuture<>();
    scheduler.execute(
        () -> {
          if (ended) {
            barrier.completeExceptionally(
                new IllegalStateException("this proxy no longer coordinates"));
          } else {
            register.publish(next, barrier);
          }
        });
    return barrier;
  }

  @Override
  public boolean isInCharge() {
    return !ended && authority.holds(scheduler.nanos());
  }

  @Override
  public CompletableFuture<Boolean> confirmLost(Address node) {
    CompletableFuture<Boolean> verdict = new CompletableFuture<>();
    scheduler.execute(
        () -> {
          if (ended) {
            verdict.complete(false);
          } else {
            register.confirmLost(node, verdict);
          }
        });
    return verdict;
  }
}
