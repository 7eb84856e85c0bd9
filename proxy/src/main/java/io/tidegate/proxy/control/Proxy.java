package io.tidegate.proxy.control;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.tidegate.config.Address;
import io.tidegate.config.ClusterConfig;
import io.tidegate.config.Config;
import io.tidegate.config.ConfigWatch;
import io.tidegate.proxy.client.Statistics;
import io.tidegate.proxy.net.Shared;
import io.tidegate.proxy.security.Door;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The proxy's life and its config: start, reload and stop. Safe for any thread. */
public final class Proxy {
  private static final System.Logger LOG = System.getLogger(Proxy.class.getName());
  private static final Duration FIRST_RETRY = Duration.ofSeconds(1);

  /** Long, since an attempt may dump every node of a pool. */
  private static final Duration LONGEST_RETRY = Duration.ofMinutes(5);

  private final Vertx vertx;
  private final Path file;
  private final Config atStart;
  private final long startedAt = System.nanoTime();
  private final Workers workers = new Workers();
  private final @Nullable Clustering clustering;
  private final Pools pools;
  private final Shared shared;
  private final List<Address> listening = new CopyOnWriteArrayList<>();
  private final AtomicBoolean stopped = new AtomicBoolean();
  private final AtomicBoolean rediscovered = new AtomicBoolean();
  private final AtomicInteger applying = new AtomicInteger();
  private final AtomicLong saves = new AtomicLong();

  /** Applying can take as long as a purge. Only the newest of the saves that wait is applied. */
  private final ExecutorService reloader =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("tidegate-reload").build());

  private volatile Config config;
  private volatile @Nullable ConfigWatch watch;

  /** Why the file as last saved is not a config. */
  private volatile @Nullable String invalid;

  /** Why a valid config could not be applied, which may turn out after the next has been saved. */
  private volatile @Nullable String unapplied;

  /** Why the servers that discovery last found could not be applied. */
  private volatile @Nullable String unfollowed;

  public Proxy(Vertx vertx, Path file, Config config) {
    this.vertx = vertx;
    this.file = file;
    this.atStart = config;
    this.config = config;
    ClusterConfig cluster = config.cluster();
    clustering = cluster == null ? null : new Clustering(vertx, config, cluster);
    pools = new Pools(vertx, this::config, workers, clustering, this::discovered);
    shared =
        new Shared(
            this::config,
            pools::prefixes,
            pools.names()::endpoint,
            pools.keyring(),
            new Door(() -> config().security(), pools.keyring()),
            new Statistics(new OwnStatistics(this)),
            new AtomicInteger(),
            new AtomicLong());
  }

  public void start() throws IOException {
    workers.deploy(vertx, shared, config.threads());
    try {
      pools.start(config);
    } catch (UncheckedIOException e) {
      throw new IOException(e.getMessage(), e);
    }
    for (Address address : config.listen()) {
      listening.add(workers.listen(address, listening.size()));
    }
    if (config.stateDir() == null && clustering == null) {
      LOG.log(
          System.Logger.Level.INFO,
          "there is no state_dir, so the nodes are taken as they are: after a restart with another"
              + " server list or routes, or during a resize or an outage, they may hold old values");
    }
    watch = ConfigWatch.start(vertx, file, config, this::saved, this::refused);
  }

  /** Drains and stops. Returns false if it had been stopped already. */
  public boolean stop() {
    if (stopped.getAndSet(true)) {
      return false;
    }
    ConfigWatch watching = watch;
    if (watching != null) {
      watching.close();
    }
    reloader.shutdownNow();
    // The coordinators run until the end, since a write may be waiting for a node to leave.
    Duration patience = config.drainTimeout();
    workers
        .each(worker -> worker.drain(patience))
        .completeOnTimeout(null, patience.toMillis(), TimeUnit.MILLISECONDS)
        .join();
    pools.close();
    return true;
  }

  public Path file() {
    return file;
  }

  public Config config() {
    return config;
  }

  /** Why the last save, or else discovery's last answer, is not in force; null if both are. */
  public @Nullable String error() {
    String why = invalid;
    why = why != null ? why : unapplied;
    return why != null ? why : unfollowed;
  }

  /** Whether the file holds a save that has been neither applied nor refused. Reads the file. */
  public boolean isPending() {
    ConfigWatch watching = watch;
    return (watching != null && watching.pending()) || applying.get() > 0;
  }

  /** The keys whose saved value takes effect only at the next start. */
  public List<String> restartNeeded() {
    Map<String, Function<Config, @Nullable Object>> fixed = new LinkedHashMap<>();
    fixed.put("listen", Config::listen);
    fixed.put("admin", Config::admin);
    fixed.put("threads", Config::threads);
    fixed.put("state_dir", Config::stateDir);
    fixed.put("dns.servers", settings -> settings.dns().servers());
    fixed.put(
        "cluster",
        settings -> settings.cluster() == null ? null : settings.cluster().withoutRevision());
    fixed.values().removeIf(key -> Objects.equals(key.apply(atStart), key.apply(config)));
    return List.copyOf(fixed.keySet());
  }

  public boolean isReady() {
    return notReady() == null;
  }

  /** Why clients should go to another proxy, or null if they need not. */
  public @Nullable String notReady() {
    if (watch == null || stopped.get()) {
      return watch == null ? "starting" : "stopping";
    }
    // A pool that has just been added gets no keys until its coordinator has purged it.
    Map<String, RunningPool> running = pools.running();
    boolean fenced =
        clustering != null
            && pools.prefixes().routes().stream()
                .map(route -> running.get(route.pool()))
                .anyMatch(pool -> pool != null && pool.isFenced());
    return fenced ? "fenced: " + requireNonNull(clustering).trouble() : null;
  }

  /** Null for a standalone proxy. */
  public @Nullable Clustering clustering() {
    return clustering;
  }

  public List<Address> listening() {
    return List.copyOf(listening);
  }

  public Duration uptime() {
    return Duration.ofNanos(System.nanoTime() - startedAt);
  }

  public int connections() {
    return shared.connections().get();
  }

  public long bufferedBytes() {
    return Math.max(0, shared.buffered().get());
  }

  public Workers workers() {
    return workers;
  }

  public Pools pools() {
    return pools;
  }

  private void saved(Config next) {
    long save = saves.incrementAndGet();
    invalid = null;
    unapplied = null;
    applying.incrementAndGet();
    reloader.execute(
        () -> {
          try {
            if (applying.get() == 1) {
              unapplied = null;
              apply(next, save, FIRST_RETRY);
            }
          } finally {
            applying.decrementAndGet();
          }
        });
  }

  /** Applies the running config again, for the servers that discovery has found since. */
  private void discovered() {
    if (!rediscovered.getAndSet(true)) {
      try {
        reloader.execute(
            () -> {
              rediscovered.set(false);
              follow(FIRST_RETRY);
            });
      } catch (RejectedExecutionException e) {
        LOG.log(System.Logger.Level.DEBUG, "discovery found servers while the proxy was stopping");
      }
    }
  }

  private void follow(Duration wait) {
    unfollowed = applyPools(config, unfollowed);
    if (unfollowed != null) {
      after(
          wait,
          () -> {
            if (unfollowed != null) {
              follow(longer(wait));
            }
          });
    }
  }

  /** Returns why it failed, or null. A reason is logged unless it is the known one. */
  private @Nullable String applyPools(Config next, @Nullable String known) {
    try {
      pools.apply(next);
      return null;
    } catch (RuntimeException e) {
      Throwable cause = e instanceof CompletionException && e.getCause() != null ? e.getCause() : e;
      String why = file + ": could not be applied: " + cause.getMessage();
      if (!why.equals(known)) {
        logKept(why);
      }
      return why;
    }
  }

  /** What stops a valid config may pass, so it is tried until it applies or the file changes. */
  private void apply(Config next, long save, Duration wait) {
    String why = applyPools(next, unapplied);
    if (why != null) {
      unapplied = why;
      after(
          wait,
          () -> {
            if (saves.get() == save) {
              apply(next, save, longer(wait));
            }
          });
      return;
    }
    config = next;
    unapplied = null;
    unfollowed = null;
    pools.keyring().keepOnly(next);
    LOG.log(System.Logger.Level.INFO, "applied {0}", file);
    if (!restartNeeded().isEmpty()) {
      LOG.log(System.Logger.Level.WARNING, "a change of {0} needs a restart", restartNeeded());
    }
  }

  /** Runs a task on the reloader, unless the proxy has stopped by then. */
  private void after(Duration wait, Runnable task) {
    CompletableFuture.delayedExecutor(wait.toMillis(), TimeUnit.MILLISECONDS, reloader)
        .execute(task);
  }

  private static Duration longer(Duration wait) {
    return Comparators.min(wait.multipliedBy(2), LONGEST_RETRY);
  }

  private void refused(String why) {
    saves.incrementAndGet();
    invalid = why;
    logKept(why);
  }

  private static void logKept(String why) {
    LOG.log(System.Logger.Level.ERROR, "keeping the running config: {0}", why);
  }
}
