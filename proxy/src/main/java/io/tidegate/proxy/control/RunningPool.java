package io.tidegate.proxy.control;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.Environment;
import io.tidegate.migrator.Plan;
import io.tidegate.migrator.PoolStatus;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.tune.TuningStatus;
import io.tidegate.proxy.metrics.Histogram;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.view.Agreement;
import io.tidegate.view.Journal;
import io.tidegate.view.Layout;
import io.tidegate.view.Member;
import io.tidegate.view.Notes;
import io.tidegate.view.View;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;

/** One pool of this proxy: its place on every worker, and the way to its coordinator. */
public final class RunningPool implements Member {
  private final Workers workers;
  private final Pools pools;
  private final Steering steering;
  private final Journal journal;
  private final Tuning tuning;
  private volatile PoolConfig config;

  // Guarded by this.
  private long lastCount;
  private long lastNanos;

  RunningPool(PoolConfig config, Steering steering, Pools pools, Workers workers) {
    this.config = config;
    this.steering = steering;
    journal = steering instanceof ClusterSteering ? Journal.forCluster() : new Journal();
    this.pools = pools;
    this.workers = workers;
    tuning = new Tuning(config.name(), workers, steering::view, steering.board());
  }

  /** Puts the pool on every worker, and has it follow its views. */
  void start() {
    workers
        .each(worker -> worker.add(view(), config, journal, steering::suspect, steering.lease()))
        .join();
    tuning.sample(config);
    steering.start(this);
  }

  /** Starts a coordinator in this process: once if standalone, else each time it is elected. */
  Coordinator coordinate(Agreement agreement, PoolConfig agreed) {
    String name = config.name();
    Function<Address, Access> access = node -> pools.keyring().access(config, node);
    Environment environment =
        Environment.system(name, pools.names()::resolve, access, this::recentLatency);
    Coordinator coordinator =
        Coordinator.start(
            agreed, agreement, key -> pools.prefixes().pools(key).contains(name), environment);
    tuning.lead(agreed, coordinator, pools.names(), access);
    return coordinator;
  }

  /** Points the coordinator that runs here, and its loops, at another config. */
  void redirect(Coordinator coordinator, PoolConfig agreed) {
    coordinator.configure(agreed);
    tuning.configure(agreed);
  }

  /** Stops the coordinator that runs here, and its loops. Does not block. */
  void dismiss(Coordinator coordinator) {
    coordinator.close();
    tuning.follow();
  }

  @Override
  public synchronized CompletableFuture<Notes> install(View view) {
    return workers.each(worker -> worker.install(view, config)).thenApply(done -> journal.drain());
  }

  /** This proxy's settings. In a cluster the layout may be another: see {@link #target}. */
  public PoolConfig config() {
    return config;
  }

  public View view() {
    return steering.view();
  }

  /** The layout that the pool heads for. */
  public Layout.Spec target() {
    return steering.target();
  }

  /** The coordinator, while it runs in this process. */
  public Optional<Coordinator> coordinator() {
    return steering.coordinator();
  }

  /** Whether this proxy's config has another layout than the cluster heads for. */
  public boolean differs() {
    return !Layout.Spec.of(config).equals(target());
  }

  /** Whether it differs because the cluster did not take it, rather than having moved on since. */
  public boolean isRefused() {
    return steering.refuses(Layout.Spec.of(config));
  }

  /** Whether the lease on the cluster's view does not hold, so that reads miss and writes fail. */
  public boolean isFenced() {
    return !steering.lease().holds(System.nanoTime());
  }

  /** Counters are those of this process's coordinator, so that a cluster's add up. */
  public PoolStatus status() {
    return steering.status();
  }

  public TuningStatus tuning() {
    return tuning.status();
  }

  /** See {@link Coordinator#plan}. */
  public CompletableFuture<Plan> plan(Layout.Spec target, Plan.Terms terms) {
    return steering.plan(target, terms);
  }

  Steering steering() {
    return steering;
  }

  void configure(PoolConfig next, Config whole) {
    if (!next.equals(config)) {
      distribute(next).join();
      tuning.sample(next);
    }
    steering.configure(this, next, whole);
  }

  /** Synchronized with {@link #install}, so that no worker gets the older settings last. */
  private synchronized CompletableFuture<Void> distribute(PoolConfig next) {
    config = next;
    return workers.each(worker -> worker.configure(next));
  }

  /** Fails the writes that wait for the node to leave the view. */
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for it.
  void stays(Address node) {
    workers.each(worker -> worker.stays(config.name(), node));
  }

  /** The nodes that it uses or is about to. */
  Stream<Address> nodes() {
    return Stream.concat(
        view().nodes().stream(),
        Stream.concat(target().servers().stream(), config.allServers().stream())
            .map(Server::address));
  }

  /** Waits a few seconds at most for the loops to undo their settings on the nodes. */
  void stopTuning() {
    tuning.close();
  }

  void close() {
    stopTuning();
    steering.close();
  }

  /** The mean latency of reads since the last call, in seconds. */
  private synchronized double recentLatency() {
    Histogram reads = PoolCount.latency(workers.pool(config.name()), Verb.GET);
    long count = reads.count() - lastCount;
    long nanos = reads.totalNanos() - lastNanos;
    lastCount += count;
    lastNanos += nanos;
    return count <= 0 ? 0 : nanos / 1e9 / count;
  }
}
