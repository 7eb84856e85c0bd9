package io.tidegate.proxy.control;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.proxy.discovery.Discoveries;
import io.tidegate.proxy.route.Prefixes;
import io.tidegate.proxy.route.policy.Policies;
import io.tidegate.proxy.security.Keyring;
import io.tidegate.view.LocalAgreement;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The running pools and the routes to them. One thread changes them at a time; any may read. */
public final class Pools {
  private static final System.Logger LOG = System.getLogger(Pools.class.getName());
  private static final long FIRST_LOOKUP_MILLIS = 1000;

  private final Workers workers;
  private final Names names;
  private final Keyring keyring = new Keyring();
  private final Discoveries discoveries;
  private final @Nullable Path stateDir;
  private final @Nullable RouteFile routeFile;
  private final @Nullable Clustering clustering;
  private volatile Map<String, RunningPool> running = Map.of();
  private volatile Prefixes prefixes;

  /** Runs {@code discovered} when applying the same config again would change a pool's servers. */
  Pools(
      Vertx vertx,
      Supplier<Config> config,
      Workers workers,
      @Nullable Clustering clustering,
      Runnable discovered) {
    this.clustering = clustering;
    this.workers = workers;
    stateDir = config.get().stateDir();
    routeFile = stateDir == null ? null : new RouteFile(stateDir);
    names = new Names(vertx, () -> config.get().dns().refresh(), this::moved);
    discoveries = new Discoveries(new DiscoveryHost(this, config.get(), discovered));
    prefixes = new Prefixes(config.get().routes(), new Policies());
  }

  public Map<String, RunningPool> running() {
    return running;
  }

  public Prefixes prefixes() {
    return prefixes;
  }

  public Keyring keyring() {
    return keyring;
  }

  public Discoveries discoveries() {
    return discoveries;
  }

  Names names() {
    return names;
  }

  /** Starts the pools, and purges them of the keys that they have gained since the last run. */
  void start(Config config) throws IOException {
    List<Rerouting.Reach> routes = Rerouting.reaches(prefixes);
    List<Rerouting.Reach> stored = routeFile == null ? null : routeFile.read();
    Rerouting change = new Rerouting(stored == null ? routes : stored, routes);
    if (!change.old().equals(routes)) {
      // The coordinators go by the new routes at once, and this start may never finish.
      record(change.common());
    }
    apply(config);
    if (clustering != null) {
      clustering.start();
    }
    if (!routes.equals(stored) && purgeAtStart(change)) {
      record(routes);
    }
  }

  /** Adds, changes and removes pools and routes. Blocks until the new routes are in use. */
  synchronized void apply(Config config) {
    keyring.add(config);
    Map<String, PoolConfig> wanted = discoveries.fill(config.pools());
    Map<String, RunningPool> before = running;
    Map<String, RunningPool> after = new LinkedHashMap<>();
    for (PoolConfig pool : wanted.values()) {
      RunningPool known = before.get(pool.name());
      after.put(pool.name(), known != null ? known : open(pool, config));
    }
    Map<String, RunningPool> both = new LinkedHashMap<>(before);
    both.putAll(after);
    Stream<Address> configured =
        wanted.values().stream().flatMap(pool -> pool.allServers().stream()).map(Server::address);
    CompletableFuture<Void> tried;
    // A cluster's next view may bring names at any moment.
    synchronized (names) {
      tried =
          names.follow(
              Stream.concat(both.values().stream().flatMap(RunningPool::nodes), configured)
                  .toList());
    }
    tried.completeOnTimeout(null, FIRST_LOOKUP_MILLIS, TimeUnit.MILLISECONDS).join();
    after.forEach(
        (name, pool) -> {
          if (before.containsKey(name)) {
            pool.configure(requireNonNull(wanted.get(name)), config);
          } else {
            pool.start();
          }
        });
    running = both;
    reroute(new Prefixes(config.routes(), new Policies()));
    running = after;
    for (String name : Sets.difference(before.keySet(), after.keySet())) {
      workers.each(worker -> worker.remove(name)).join();
      requireNonNull(before.get(name)).close();
    }
  }

  void close() {
    if (clustering != null) {
      running.values().forEach(RunningPool::stopTuning);
      clustering.leave();
    }
    discoveries.close();
    keyring.close();
    running.values().forEach(RunningPool::close);
  }

  /** The keys that a change of routes brings to a running pool. */
  Predicate<byte[]> gained(RunningPool pool, Rerouting change) {
    String name = pool.config().name();
    return key -> change.isSuspect(key, name, other -> staysInPlace(key, other, pool));
  }

  @Nullable Path stateDir() {
    return stateDir;
  }

  /** Looks up the nodes of a cluster's view, which the config may not name. Blocks a moment. */
  void resolve(Set<Address> nodes) {
    names.add(nodes).completeOnTimeout(null, FIRST_LOOKUP_MILLIS, TimeUnit.MILLISECONDS).join();
  }

  private RunningPool open(PoolConfig pool, Config whole) {
    Steering steering =
        clustering == null
            ? new OwnSteering(pool, stateDir, this)
            : new ClusterSteering(pool, whole, !running.isEmpty(), clustering, this);
    return new RunningPool(pool, steering, this, workers);
  }

  /** A pool may hold old values of the keys it gains, from when they were last routed to it. */
  private void reroute(Prefixes next) {
    Prefixes old = prefixes;
    if (next.routes().equals(old.routes())) {
      return;
    }
    Rerouting change = Rerouting.between(old, next);
    change.gainers().forEach(name -> purge(name, change));
    if (!change.old().equals(change.next())) {
      record(change.next());
    }
    prefixes = next;
  }

  /**
   * Returns whether every pool was purged. A cluster's proxy must start even if not: the quorum, or
   * a coordinator that has the pool, may come only with the proxies that are restarted after it.
   */
  private boolean purgeAtStart(Rerouting found) throws IOException {
    Rerouting change = clustering == null ? withRenames(found) : found;
    boolean purged = true;
    for (String name : change.gainers()) {
      try {
        purge(name, change);
      } catch (CompletionException e) {
        String why =
            "pool %s may hold old values of the keys that routes now send it: %s"
                .formatted(name, requireNonNull(e.getCause()).getMessage());
        if (clustering == null) {
          throw new IOException(why, e);
        }
        LOG.log(System.Logger.Level.ERROR, "{0}; flush its nodes", why);
        purged = false;
      }
    }
    return purged;
  }

  /** A new pool with the very layout that a removed one was left in is that pool, renamed. */
  private Rerouting withRenames(Rerouting found) {
    Set<String> before =
        found.old().stream()
            .flatMap(route -> route.holdings().stream())
            .map(Rerouting.Holding::pool)
            .collect(Collectors.toSet());
    Rerouting change = found;
    for (String gone : Sets.difference(before, running.keySet())) {
      View last = LocalAgreement.stored(gone, stateDir);
      if (last == null || last.phase() != Phase.STABLE || !last.down().isEmpty()) {
        continue;
      }
      for (String added : Sets.difference(running.keySet(), before)) {
        View first = requireNonNull(running.get(added)).view();
        if (first.epoch() == 1 && first.to().spec().equals(last.to().spec())) {
          change = change.renaming(gone, added);
        }
      }
    }
    return change;
  }

  private void purge(String name, Rerouting change) {
    LOG.log(System.Logger.Level.INFO, "pool {0}: purging the keys that routes now send it", name);
    requireNonNull(running.get(name)).steering().purge(change).join();
  }

  private void record(List<Rerouting.Reach> routes) {
    if (routeFile != null) {
      routeFile.write(routes);
    }
  }

  /** Also true of a pool that was merely renamed. */
  private boolean staysInPlace(byte[] key, String oldName, RunningPool pool) {
    RunningPool old = running.get(oldName);
    return pool.equals(old)
        || (old != null
            && old.view().phase() == Phase.STABLE
            && old.view().after(key).equals(pool.view().after(key)));
  }

  private void moved(String host) {
    for (RunningPool pool : running.values()) {
      pool.view().nodes().stream()
          .filter(node -> node.host().equals(host))
          .forEach(pool.steering()::distrust);
    }
  }
}
