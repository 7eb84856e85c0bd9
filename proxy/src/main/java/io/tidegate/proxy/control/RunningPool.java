package io.tidegate.proxy.control;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.Environment;
import io.tidegate.migrator.tune.TuningStatus;
import io.tidegate.proxy.metrics.Histogram;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.view.Journal;
import io.tidegate.view.Layout;
import io.tidegate.view.LocalAgreement;
import io.tidegate.view.Member;
import io.tidegate.view.Notes;
import io.tidegate.view.View;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pool of this proxy: its agreement, its coordinator, and its place on every worker. */
public final class RunningPool implements Member {
  private final Workers workers;
  private final Journal journal = new Journal();
  private final LocalAgreement agreement;
  private final CompletableFuture<Coordinator> coordinator = new CompletableFuture<>();
  private final Tuning tuning;
  private volatile PoolConfig config;

  // Guarded by this.
  private long lastCount;
  private long lastNanos;

  RunningPool(PoolConfig config, @Nullable Path stateDir, Workers workers) {
    this.config = config;
    this.workers = workers;
    agreement = LocalAgreement.open(config.name(), Layout.Spec.of(config), stateDir);
    tuning = new Tuning(config.name(), workers, agreement::view);
  }

  /** Puts the pool on every worker, and starts its coordinator. */
  void start(Names names, Predicate<byte[]> routedHere) {
    workers.each(worker -> worker.add(view(), config, journal, this::suspect)).join();
    agreement.attach(this);
    Environment environment =
        Environment.system(config.name(), names::resolve, this::recentLatency);
    coordinator.complete(Coordinator.start(config, agreement, routedHere, environment));
    tuning.lead(config, coordinator(), names);
  }

  @Override
  public synchronized CompletableFuture<Notes> install(View view) {
    return workers.each(worker -> worker.install(view, config)).thenApply(done -> journal.drain());
  }

  public PoolConfig config() {
    return config;
  }

  public View view() {
    return agreement.view();
  }

  public Coordinator coordinator() {
    return coordinator.join();
  }

  public TuningStatus tuning() {
    return tuning.status();
  }

  void configure(PoolConfig next) {
    if (!next.equals(config)) {
      distribute(next).join();
      coordinator().configure(next);
      tuning.configure(next);
    }
  }

  /** Synchronized with {@link #install}, so that no worker gets the older settings last. */
  private synchronized CompletableFuture<Void> distribute(PoolConfig next) {
    config = next;
    return workers.each(worker -> worker.configure(next));
  }

  /** The nodes that it uses or is about to. */
  Stream<Address> nodes() {
    return Stream.concat(
        view().nodes().stream(), config.allServers().stream().map(Server::address));
  }

  void close() {
    tuning.close();
    if (coordinator.isDone()) {
      coordinator().close();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Suspecting only queues a task.
  private void suspect(Address node, String reason) {
    coordinator.thenAccept(started -> started.suspect(node, reason));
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
