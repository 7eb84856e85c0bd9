package io.tidegate.migrator.tune;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.PoolStatus;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.tune.balance.Balancer;
import io.tidegate.migrator.tune.balance.NodeLoad;
import io.tidegate.migrator.tune.balance.Proposal;
import io.tidegate.migrator.tune.sample.Sample;
import io.tidegate.migrator.tune.sample.SampleCodec;
import io.tidegate.migrator.tune.sample.Traffic;
import io.tidegate.view.Overrides;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.lang.System.Logger.Level;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One pool's self-tuning loops, which run where its coordinator does. Its thread starts when a
 * config first turns a loop on. Every method is safe for any thread.
 */
public final class Tuner implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Tuner.class.getName());
  private static final Duration SOLVER_LIMIT = Duration.ofSeconds(1);
  private static final Duration CLOSE_LIMIT = Duration.ofSeconds(5);

  /** A change of layout costs a node that is down all it holds, so a short outage is waited out. */
  private static final Duration OUTAGE = Duration.ofMinutes(1);

  /** How long overrides may wait to take effect before they are taken back. */
  private static final Duration STUCK = Duration.ofMinutes(1);

  private static final int KEYS_SHOWN = 32;

  private final Coordinator coordinator;
  private final Supplier<View> views;
  private final Consumer<byte[]> statuses;
  private final ScheduledThreadPoolExecutor thread;
  private final AtomicBoolean started = new AtomicBoolean();
  private final long origin = System.nanoTime();
  private final Inbox inbox = new Inbox();
  private volatile PoolConfig config;

  // Owned by the thread.
  private final Nodes nodes;
  private final Decisions decisions;
  private final Balancer balancer = new Balancer(SOLVER_LIMIT);
  private final Fleet fleet;
  private final Autoscaler autoscaler;
  private final Slabs slabs;
  private @Nullable PoolConfig applied;
  private long quietEpoch = -1;
  private Duration wholeAt = Duration.ZERO;
  private Duration movingAt = Duration.ZERO;

  /**
   * Starts the loops that the config turns on.
   *
   * @param resolver gives a node's socket address, or null if its name has not resolved
   * @param statuses is given the loops' status after each epoch, for {@link TuningStatus#decode}
   */
  public Tuner(
      PoolConfig config,
      Coordinator coordinator,
      Supplier<View> views,
      Function<Address, @Nullable SocketAddress> resolver,
      Function<Address, Access> access,
      Consumer<byte[]> statuses) {
    this.config = config;
    this.coordinator = coordinator;
    this.views = views;
    this.statuses = statuses;
    nodes = new Nodes(resolver, access);
    decisions = new Decisions(config.name());
    fleet = new Fleet(config.name(), coordinator, nodes, decisions);
    autoscaler = new Autoscaler(fleet);
    slabs = new Slabs(nodes, decisions);
    thread =
        new ScheduledThreadPoolExecutor(
            1,
            new ThreadFactoryBuilder()
                .setDaemon(true)
                .setNameFormat("tidegate-" + config.name() + "-tuner")
                .build());
    thread.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
    configure(config);
  }

  public void configure(PoolConfig next) {
    config = next;
    if (next.tuning().samples() && !started.getAndSet(true)) {
      schedule(Duration.ZERO, this::tick);
    }
  }

  /** Takes a proxy's sample, as {@link SampleCodec} wrote it. */
  public void report(byte[] sample) {
    try {
      if (config.tuning().samples()) {
        inbox.add(SampleCodec.decode(sample), now().toMillis());
      }
    } catch (IllegalArgumentException e) {
      LOG.log(Level.DEBUG, "Ignoring a proxy's sample", e);
    }
  }

  /** Stops the loops, and waits a moment for the nodes to have their own automove back. */
  @Override
  public void close() {
    if (started.getAndSet(true)) {
      schedule(
          Duration.ZERO,
          () -> {
            slabs.restore(node -> true);
            nodes.close();
          });
    }
    thread.shutdown();
    if (!Uninterruptibles.awaitTerminationUninterruptibly(thread, CLOSE_LIMIT)) {
      thread.shutdownNow();
    }
  }

  private void tick() {
    PoolConfig current = config;
    try {
      epoch(current, now());
    } catch (RuntimeException e) {
      LOG.log(Level.ERROR, "Pool " + current.name() + ": a self-tuning loop failed", e);
    }
    schedule(current.tuning().balance().epoch(), this::tick);
  }

  private void epoch(PoolConfig pool, Duration now) {
    if (!pool.equals(applied)) {
      applied = pool;
      balancer.forget();
      autoscaler.edited(pool, now);
    }
    View view = views.get();
    boolean settled = isSettled(view, now);
    List<NodeLoad> loads =
        nodes.measure(
            view.to().spec().servers().stream()
                .filter(node -> pool.tuning().samples() && !view.isAway(node.address()))
                .toList());
    fleet.advance(pool, view, settled, now);
    Inbox.Epoch epoch = inbox.drain().orElse(null);
    slabs.observe(view.to(), epoch == null ? List.of() : epoch.trace(), pool.tuning().balance());
    if (epoch != null) {
      // The fleet may just have begun a change.
      autoscaler.observe(
          pool, view, settled && isSettled(view, now), epoch, nodes.vitals().values(), now);
      balance(pool, view, epoch.traffic(), loads, now);
    }
    if (epoch != null || !pool.tuning().samples()) {
      publish(pool, view, epoch == null ? Traffic.NONE : epoch.traffic(), loads);
    }
  }

  private boolean isSettled(View view, Duration now) {
    Overrides inForce = view.to().spec().overrides();
    boolean pending = !coordinator.overrides().equals(inForce);
    if (!pending || view.phase() == Phase.DRAINING || view.phase() == Phase.CLOSING) {
      movingAt = now;
    } else if (view.phase() == Phase.STABLE && now.minus(movingAt).compareTo(STUCK) > 0) {
      coordinator.override(wanted -> inForce);
      movingAt = now;
    }
    PoolStatus status = coordinator.status();
    return !pending && status.settled() && status.epoch() == view.epoch();
  }

  private void balance(
      PoolConfig pool, View view, Traffic traffic, List<NodeLoad> loads, Duration now) {
    if (view.down().isEmpty()) {
      wholeAt = now;
    }
    boolean waiting = !view.down().isEmpty() && now.minus(wholeAt).compareTo(OUTAGE) < 0;
    boolean settled = isSettled(view, now) && !fleet.isBusy() && !waiting;
    // A transition's own requests show in the nodes' loads, so only an epoch without one counts.
    boolean quiet = settled && view.epoch() == quietEpoch;
    quietEpoch = settled ? view.epoch() : -1;
    if (!quiet) {
      balancer.forget();
      return;
    }
    List<Proposal> proposals =
        balancer.observe(view.to(), traffic, loads, pool.tuning().balance(), now);
    // Solving takes a while, in which the proxy may have stopped or its config changed.
    if (thread.isShutdown() || !pool.equals(config)) {
      return;
    }
    for (Proposal proposal : proposals) {
      decisions.record(
          proposal.phase() == 1 ? "hot_keys" : "cachelets",
          proposal.action(),
          proposal.reason(),
          proposal.advised());
      coordinator.override(proposal.change());
    }
  }

  private void publish(PoolConfig pool, View view, Traffic traffic, List<NodeLoad> loads) {
    JsonArray keys = new JsonArray();
    Sample.busiest(traffic.keys(), KEYS_SHOWN)
        .forEach(
            (name, load) -> {
              byte[] key = Overrides.key(name);
              List<String> holders = view.after(key).stream().map(Address::toString).toList();
              keys.add(
                  JsonObject.of(
                      "key", new String(key, UTF_8),
                      "reads", Math.round(load.reads() + load.pinned()),
                      "writes", Math.round(load.writes()),
                      "spread", view.to().hotKeys().containsKey(name),
                      "nodes", new JsonArray(holders)));
            });
    JsonObject servers = new JsonObject();
    for (NodeLoad node : loads) {
      servers.put(
          node.address().toString(),
          JsonObject.of(
              "load",
              Math.round(node.load()),
              "memory",
              JsonObject.of("used", node.bytes(), "limit", node.capacity())));
    }
    int size = view.to().addresses().size();
    statuses.accept(
        new TuningStatus(
                keys,
                servers,
                autoscaler.curve(pool, size),
                autoscaler.status(size),
                decisions.recent(),
                decisions.counts())
            .encode());
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A task reports its own failure.
  private void schedule(Duration delay, Runnable task) {
    try {
      thread.schedule(task, delay.toNanos(), TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException e) {
      LOG.log(Level.TRACE, "Dropped a task after closing", e);
    }
  }

  private Duration now() {
    return Duration.ofNanos(System.nanoTime() - origin);
  }
}
