package io.tidegate.proxy.control;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.Plan;
import io.tidegate.migrator.PoolStatus;
import io.tidegate.view.Board;
import io.tidegate.view.Layout;
import io.tidegate.view.Lease;
import io.tidegate.view.LocalAgreement;
import io.tidegate.view.LocalBoard;
import io.tidegate.view.View;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Steers the pool of a standalone proxy, which is always its own coordinator. */
final class OwnSteering implements Steering {
  private final LocalAgreement agreement;
  private final Board board = new LocalBoard();
  private final Pools pools;
  private final CompletableFuture<Coordinator> coordinator = new CompletableFuture<>();
  private volatile PoolConfig config;

  OwnSteering(PoolConfig config, @Nullable Path stateDir, Pools pools) {
    this.config = config;
    this.pools = pools;
    agreement = LocalAgreement.open(config.name(), Layout.Spec.of(config), stateDir);
  }

  @Override
  public void start(RunningPool pool) {
    agreement.attach(pool);
    coordinator.complete(pool.coordinate(agreement, config));
  }

  @Override
  public View view() {
    return agreement.view();
  }

  @Override
  public Layout.Spec target() {
    return Layout.Spec.of(config);
  }

  @Override
  public Lease lease() {
    return Lease.FOREVER;
  }

  @Override
  public Board board() {
    return board;
  }

  @Override
  public Optional<Coordinator> coordinator() {
    return coordinator.isDone() ? Optional.of(coordinator.join()) : Optional.empty();
  }

  @Override
  public PoolStatus status() {
    return coordinator.join().status();
  }

  @Override
  public void configure(RunningPool pool, PoolConfig next, Config whole) {
    if (!next.equals(config)) {
      config = next;
      pool.redirect(coordinator.join(), next);
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Suspecting only queues a task.
  public void suspect(Address node, String reason) {
    coordinator.thenAccept(started -> started.suspect(node, reason));
  }

  @Override
  public void distrust(Address node) {
    coordinator.join().distrust(node);
  }

  @Override
  public CompletableFuture<Plan> plan(Layout.Spec target, Plan.Terms terms) {
    return coordinator.join().plan(target, terms);
  }

  @Override
  public CompletableFuture<Void> purge(Rerouting change) {
    return coordinator
        .join()
        .purge(pools.gained(requireNonNull(pools.running().get(config.name())), change));
  }

  @Override
  public void close() {
    coordinator().ifPresent(Coordinator::close);
  }
}
