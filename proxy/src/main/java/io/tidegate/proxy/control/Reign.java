package io.tidegate.proxy.control;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.Plan;
import io.tidegate.view.Agreement;
import io.tidegate.view.Layout;
import io.tidegate.view.ViewJson;
import io.tidegate.view.cluster.Codec;
import io.tidegate.view.cluster.Coordination;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One pool's coordinator, for as long as this proxy leads its cluster. Safe for any thread. */
final class Reign implements Coordination {
  private final RunningPool pool;
  private final Pools pools;
  private final Coordinator coordinator;
  private final Runnable onEnd;

  // Guarded by this.
  private Layout.Spec target;

  /**
   * What other proxies ask: a plan for a layout or, without one, a purge for new routes.
   *
   * @param copies null from a version that sends no more of a plan's terms than the rate
   */
  record Question(
      @Nullable String layout,
      int rate,
      Rerouting change,
      long maxMillis,
      PoolConfig.@Nullable Copies copies) {
    static Question plan(Layout.Spec target, Plan.Terms terms) {
      return new Question(
          ViewJson.encodeSpec(target),
          terms.rate(),
          new Rerouting(List.of(), List.of()),
          terms.maxDuration().toMillis(),
          terms.copies());
    }

    static Question purge(Rerouting change) {
      return new Question(null, 0, change, 0, null);
    }

    Plan.Terms terms(PoolConfig running) {
      return copies == null
          ? Plan.Terms.of(running).withRate(rate)
          : new Plan.Terms(rate, Duration.ofMillis(maxMillis), copies);
    }
  }

  Reign(RunningPool pool, Pools pools, Agreement agreement, Layout.Spec target, Runnable onEnd) {
    this.pool = pool;
    this.pools = pools;
    this.target = target;
    this.onEnd = onEnd;
    follow(target);
    coordinator = pool.coordinate(agreement, target.applyTo(pool.config()));
  }

  Coordinator coordinator() {
    return coordinator;
  }

  /** The layout is the cluster's, and all other settings are this proxy's. */
  synchronized void redirect() {
    pool.redirect(coordinator, target.applyTo(pool.config()));
  }

  @Override
  public synchronized void retarget(Layout.Spec next) {
    target = next;
    follow(next);
    redirect();
  }

  @Override
  public void evict(Address node, String reason) {
    coordinator.suspect(node, reason);
  }

  @Override
  public void distrust(Address node) {
    coordinator.distrust(node);
  }

  @Override
  public CompletableFuture<byte[]> answer(byte[] bytes) {
    try {
      Question question = Codec.decode(bytes, Question.class);
      if (question.layout() != null) {
        return coordinator
            .plan(ViewJson.decodeSpec(question.layout()), question.terms(pool.config()))
            .thenApply(Codec::encode);
      }
      return coordinator
          .purge(pools.gained(pool, question.change()))
          .thenApply(done -> new byte[0]);
    } catch (IllegalArgumentException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public byte[] status() {
    return Codec.encode(coordinator.status());
  }

  @Override
  public void close() {
    onEnd.run();
    pool.dismiss(coordinator);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A new node is probed until it answers.
  private void follow(Layout.Spec layout) {
    pools.names().add(layout.servers().stream().map(Server::address).toList());
  }
}
