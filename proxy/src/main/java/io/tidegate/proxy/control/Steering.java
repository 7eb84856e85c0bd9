package io.tidegate.proxy.control;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.Plan;
import io.tidegate.migrator.PoolStatus;
import io.tidegate.view.Board;
import io.tidegate.view.Layout;
import io.tidegate.view.Lease;
import io.tidegate.view.View;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** How a pool comes by its views: from a coordinator of its own, or a cluster's. Any thread. */
interface Steering {
  /** Begins to install views. The pool is on every worker by now. */
  void start(RunningPool pool);

  /** The view last installed. */
  View view();

  /** The layout that the pool heads for. */
  Layout.Spec target();

  /** Whether the cluster has answered the config's layout, and has never headed for it. */
  default boolean refuses(Layout.Spec configured) {
    return false;
  }

  Lease lease();

  Board board();

  /** The coordinator, while it runs in this process. */
  Optional<Coordinator> coordinator();

  PoolStatus status();

  /** Takes a saved config, whether or not this pool's part of it changed. */
  void configure(RunningPool pool, PoolConfig next, Config whole);

  /** Asks for a node that failed a request to leave the view. Does not block. */
  void suspect(Address node, String reason);

  /** Has a node whose IP address changed purged. */
  void distrust(Address node);

  CompletableFuture<Plan> plan(Layout.Spec target, Plan.Terms terms);

  /** Deletes the keys that a change of routes brings to the pool. */
  CompletableFuture<Void> purge(Rerouting change);

  void close();
}
