package io.tidegate.proxy.net;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.tune.sample.Recorder;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.metrics.NodeCount;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.route.Router;
import io.tidegate.proxy.route.Site;
import io.tidegate.proxy.tap.Tap;
import io.tidegate.view.Journal;
import io.tidegate.view.Lease;
import io.tidegate.view.View;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.VerticleBase;
import io.vertx.core.internal.ContextInternal;
import io.vertx.core.net.NetClient;
import io.vertx.core.net.NetClientOptions;
import io.vertx.core.net.NetServer;
import io.vertx.core.net.NetServerOptions;
import io.vertx.core.net.SocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One event loop of the data plane. Its public methods are safe for any thread. */
public final class Worker extends VerticleBase {
  private static final long SWEEP_MILLIS = 20;

  /** A sweep this late means that the loop, or the whole process, was paused. */
  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(5 * SWEEP_MILLIS);

  private final Shared shared;
  private final Map<String, Pool> pools = new ConcurrentHashMap<>();
  private final List<Pool> removed = new ArrayList<>();
  private final List<NetServer> servers = new ArrayList<>();
  private Turn turn;
  private Router router;
  private Clients clients;
  private NetClient connector;
  private long lastSweep;
  private long awakeSince;
  private @Nullable Promise<Void> drained;

  private record Pool(
      PoolRoute route, Backends backends, Tally<PoolCount> tally, Recorder recorder) {}

  @SuppressWarnings("NullAway.Init") // Vert.x calls start() before anything else can reach it.
  public Worker(Shared shared) {
    this.shared = shared;
  }

  @Override
  public Future<?> start() {
    turn =
        new Turn(
            ((ContextInternal) context).nettyEventLoop(),
            new Pacer(() -> shared.config().get().pacing()));
    router = new Router(turn, shared.prefixes());
    clients = new Clients(shared, turn, router);
    connector = vertx.createNetClient(new NetClientOptions().setTcpKeepAlive(true));
    lastSweep = turn.now();
    awakeSince = turn.now();
    vertx.setPeriodic(SWEEP_MILLIS, id -> sweep());
    return Future.succeededFuture();
  }

  /** Accepts its share of the address's clients, and gives the port. */
  public CompletableFuture<Integer> listen(SocketAddress address, Address configured) {
    return onLoop(
        () -> {
          NetServer server =
              vertx.createNetServer(
                  new NetServerOptions().setTcpKeepAlive(true).setAcceptBacklog(4096));
          servers.add(server);
          return server
              .connectHandler(socket -> clients.accept(socket, configured))
              .listen(address)
              .map(NetServer::actualPort)
              .toCompletionStage()
              .toCompletableFuture();
        });
  }

  /** Starts serving a pool. */
  public CompletableFuture<Void> add(
      View view,
      PoolConfig config,
      Journal journal,
      BiConsumer<Address, String> suspect,
      Lease lease) {
    return onLoop(
        () -> {
          Backends backends = new Backends(shared, turn, connector, suspect, lease);
          backends.follow(view, config);
          Site site = new Site(turn, backends::node, journal, suspect, PoolCount.tally(), lease);
          PoolRoute route = new PoolRoute(site, view, config);
          Recorder recorder = new Recorder(System::nanoTime, System.nanoTime());
          route.tap((routes, settings) -> Tap.around(routes, settings, recorder));
          pools.put(config.name(), new Pool(route, backends, site.tally(), recorder));
          router.add(config.name(), route);
          return CompletableFuture.completedFuture(null);
        });
  }

  /** Serves a pool's next view, and completes at this loop's part of the barrier. */
  public CompletableFuture<Void> install(View view, PoolConfig config) {
    return onLoop(
        () -> {
          Pool pool = pools.get(config.name());
          return pool == null ? CompletableFuture.completedFuture(null) : serve(pool, view, config);
        });
  }

  /** Applies a pool's settings other than its layout, which only a view changes. */
  public CompletableFuture<Void> configure(PoolConfig config) {
    return onLoop(
        () -> {
          Pool pool = requireNonNull(pools.get(config.name()));
          return serve(pool, pool.route.view(), config);
        });
  }

  /** Fails the writes that wait for the node to leave a pool's view, since it will not. */
  public CompletableFuture<Void> stays(String name, Address node) {
    return onLoop(
        () -> {
          Pool pool = pools.get(name);
          if (pool != null) {
            pool.route.stays(node);
          }
          return CompletableFuture.completedFuture(null);
        });
  }

  /** Stops serving a pool that no route names any more. */
  public CompletableFuture<Void> remove(String name) {
    return onLoop(
        () -> {
          Pool pool = requireNonNull(pools.remove(name));
          router.remove(name);
          removed.add(pool);
          return CompletableFuture.completedFuture(null);
        });
  }

  /** Stops accepting, and completes once every command that has arrived has run to its end. */
  public CompletableFuture<Void> drain(Duration patience) {
    return onLoop(
        () -> {
          servers.forEach(server -> server.shutdown(patience.toMillis(), TimeUnit.MILLISECONDS));
          drained = Promise.promise();
          return drained.future().toCompletionStage().toCompletableFuture();
        });
  }

  /** Asks a pool's nodes for their {@code stats}, but for those that are down. */
  public CompletableFuture<Map<Address, Map<String, String>>> stats(String name) {
    return onLoop(
        () -> {
          Pool pool = pools.get(name);
          return pool == null
              ? CompletableFuture.completedFuture(Map.of())
              : pool.backends.stats(pool.route.view());
        });
  }

  public Tally<ClientCount> clientTally() {
    return clients.tally;
  }

  public Tally<PoolCount> poolTally(String name) {
    Pool pool = pools.get(name);
    return pool == null ? PoolCount.tally() : pool.tally;
  }

  public Optional<Recorder> recorder(String name) {
    return Optional.ofNullable(pools.get(name)).map(Pool::recorder);
  }

  public Tally<NodeCount> nodeTally(String name, Address node) {
    Pool pool = pools.get(name);
    Backend backend = pool == null ? null : pool.backends.byAddress.get(node);
    return backend == null ? NodeCount.tally() : backend.tally;
  }

  private CompletableFuture<Void> serve(Pool pool, View view, PoolConfig config) {
    pool.backends.follow(view, config);
    CompletableFuture<Void> barrier = router.install(pool.route, view, config);
    pool.backends.dropLeavers();
    return barrier;
  }

  private <T> CompletableFuture<T> onLoop(Supplier<CompletableFuture<T>> task) {
    return CompletableFuture.completedFuture(task)
        .thenComposeAsync(
            ready -> {
              turn.tick();
              return ready.get();
            },
            action -> context.runOnContext(ignored -> action.run()));
  }

  /** The one timer: it stands in for a timer on each request. */
  private void sweep() {
    turn.tick();
    if (turn.now() - lastSweep > PAUSE) {
      awakeSince = turn.now();
    }
    lastSweep = turn.now();
    pools.values().forEach(this::sweep);
    removed.removeIf(this::hasFinished);
    clients.sweep();
    if (drained != null
        && clients.isIdle()
        && pools.values().stream().allMatch(pool -> pool.backends.isIdle())) {
      drained.tryComplete();
    }
  }

  private void sweep(Pool pool) {
    pool.backends.sweep(awakeSince);
    pool.route.sweep();
  }

  private boolean hasFinished(Pool pool) {
    if (pool.backends.isIdle()) {
      pool.backends.retireAll();
    }
    sweep(pool);
    return pool.backends.byAddress.isEmpty() && pool.backends.isIdle() && !pool.route.isHolding();
  }
}
