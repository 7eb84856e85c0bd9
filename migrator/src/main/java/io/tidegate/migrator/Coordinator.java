package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.view.Agreement;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * Drives one pool toward its config: resizes it, takes failed nodes out and brings them back. Every
 * method is safe for any thread, and none blocks.
 */
public final class Coordinator implements AutoCloseable {
  private final Pool pool;
  private final Chores chores;
  private final Reconciler reconciler;

  private Coordinator(Pool pool) {
    this.pool = pool;
    chores = new Chores(pool);
    reconciler = new Reconciler(pool, chores);
  }

  /**
   * Takes over from the agreement's current view, whatever its phase.
   *
   * @param routedHere whether a key belongs to this pool; no other is purged, moved or swept. It is
   *     called from the worker, for every key of a dump
   */
  public static Coordinator start(
      PoolConfig config,
      Agreement agreement,
      Predicate<byte[]> routedHere,
      Environment environment) {
    Coordinator coordinator = new Coordinator(new Pool(config, agreement, routedHere, environment));
    environment.control().execute(coordinator.reconciler::tick);
    return coordinator;
  }

  /** Heads for this config. A transition to another is dropped if it can be, or else ends first. */
  public void configure(PoolConfig config) {
    pool.configure(config);
    pool.control().execute(reconciler::reconcile);
  }

  /** Heads for changed overrides, as far as the config allows them. */
  public void override(UnaryOperator<Overrides> change) {
    pool.override(change);
    pool.control().execute(reconciler::reconcile);
  }

  /** The overrides that it heads for. They are in force once the view has them. */
  public Overrides overrides() {
    return pool.wanted().overrides();
  }

  /** Takes a node that failed a request out of the view, unless it is away or unknown. */
  public void suspect(Address node, String reason) {
    pool.control().execute(() -> reconciler.suspect(node, reason));
  }

  /** Takes a node whose IP address changed out of the view, and purges it whole on its return. */
  public void distrust(Address node) {
    pool.control().execute(() -> reconciler.distrust(node));
  }

  /**
   * Deletes these keys from every node, whether or not they are routed here yet. A node that is
   * away will be purged whole. Fails if a node can be neither dumped nor flushed.
   */
  public CompletableFuture<Void> purge(Predicate<byte[]> keys) {
    CompletableFuture<Void> done = chores.purge(keys);
    pool.control().execute(reconciler::reconcile);
    return done;
  }

  /** Works out what a change to this layout would move, and changes nothing. */
  public CompletableFuture<Plan> plan(Layout.Spec target, Plan.Terms terms) {
    CompletableFuture<Plan> plan = chores.plan(target, terms);
    pool.control().execute(reconciler::reconcile);
    return plan;
  }

  /**
   * The same, under the pool's own settings.
   *
   * @param rate items a second, or 0 for no limit
   */
  public CompletableFuture<Plan> plan(Layout.Spec target, int rate) {
    return plan(target, Plan.Terms.of(pool.config()).withRate(rate));
  }

  public PoolStatus status() {
    return reconciler.snapshot().status(pool);
  }

  /** Stops where it is, and closes the environment. A successor resumes from the view. */
  @Override
  public void close() {
    reconciler.halt();
    chores.close();
    pool.control().execute(reconciler::close);
  }
}
