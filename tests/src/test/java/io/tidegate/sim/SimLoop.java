package io.tidegate.sim;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.RouteConfig;
import io.tidegate.proxy.metrics.Histogram;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.protocol.Output;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.proxy.route.Loop;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.route.Prefixes;
import io.tidegate.proxy.route.Router;
import io.tidegate.proxy.route.Site;
import io.tidegate.view.Lease;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** The proxy's {@code Worker} without Vert.x: one event loop with the real router and routes. */
final class SimLoop implements Loop {
  private static final long SWEEP = 20 * Events.MILLI;
  private static final Prefixes PREFIXES = new Prefixes(List.of(RouteConfig.of("", Configs.POOL)));

  final World world;
  final String host;
  final Strand strand;
  final Router router = new Router(this, () -> PREFIXES);

  private final String name;
  private final BiConsumer<Address, String> suspect;
  private final Map<Address, SimBackend> backends = new LinkedHashMap<>();
  private final List<SimBackend> retiring = new ArrayList<>();
  private final Tally<PoolCount> tally = PoolCount.tally();
  private final StringBuilder captured = new StringBuilder();
  private final Output output = new Output(1024);
  private final Lease lease;
  private final PoolRoute route;
  private View view;
  private PoolConfig config;
  private long lastSweep;
  private long awakeSince;
  private long commands;

  SimLoop(SimProxy proxy, int index, View view) {
    world = proxy.world;
    host = proxy.host;
    name = host + "." + index;
    suspect = proxy.suspect;
    strand = new Strand(world.events);
    this.view = view;
    config = proxy.config();
    output.open((data, length) -> captured.append(new String(data, 0, length, ISO_8859_1)));
    lease = proxy.lease;
    Site site = new Site(this, this::node, proxy.journal, suspect, tally, lease);
    route = new PoolRoute(site, view, config);
    router.add(Configs.POOL, route);
    lastSweep = now();
    strand.after(world.events.upTo(SWEEP), this::sweep);
  }

  @Override
  public long now() {
    return world.events.now();
  }

  @Override
  public long unixSeconds() {
    return world.events.unixSeconds();
  }

  @Override
  public Runnable after(long nanos, Runnable task) {
    AtomicBoolean cancelled = new AtomicBoolean();
    strand.after(
        nanos,
        () -> {
          if (!cancelled.get()) {
            task.run();
          }
        });
    return () -> cancelled.set(true);
  }

  CompletableFuture<Void> install(View next, PoolConfig settings) {
    world.events.trace(this, () -> "installs " + next.epoch());
    view = next;
    config = settings;
    CompletableFuture<Void> barrier = router.install(route, next, settings);
    for (SimBackend backend : List.copyOf(backends.values())) {
      if (isOut(backend.address())) {
        backend.leave();
      }
      if (!next.nodes().contains(backend.address())) {
        backends.remove(backend.address());
        backend.retire();
        retiring.add(backend);
      }
    }
    return barrier;
  }

  View view() {
    return view;
  }

  void kill() {
    strand.kill();
    backends.values().forEach(SimBackend::disconnect);
    retiring.forEach(SimBackend::disconnect);
  }

  void stays(Address node) {
    route.stays(node);
  }

  boolean isFenced() {
    return !lease.holds(now());
  }

  boolean isOut(Address node) {
    return view.down().contains(node) || view.leaving().contains(node);
  }

  void suspect(Address node, String reason) {
    suspect.accept(node, reason);
  }

  void atEndOfTurn(Runnable task) {
    strand.after(world.events.upTo(10 * Events.MICRO), task);
  }

  /** What the writer writes. */
  String capture(Consumer<Output> writer) {
    writer.accept(output);
    output.flush();
    String text = captured.toString();
    captured.setLength(0);
    return text;
  }

  void commandDecoded() {
    commands++;
  }

  /** The commands decoded, less the answers that the pool has given. */
  long unanswered() {
    Set<Histogram> kinds = Collections.newSetFromMap(new IdentityHashMap<>());
    Arrays.stream(Verb.values()).forEach(verb -> kinds.add(PoolCount.latency(tally, verb)));
    return commands - kinds.stream().mapToLong(Histogram::count).sum();
  }

  @Override
  public String toString() {
    return name;
  }

  private SimBackend node(Address address) {
    SimBackend backend = backends.get(address);
    if (backend == null) {
      backend = new SimBackend(address, this);
      if (view.nodes().contains(address)) {
        backends.put(address, backend);
      } else {
        backend.retire();
      }
    }
    return backend;
  }

  private void sweep() {
    if (now() - lastSweep > 5 * SWEEP) {
      awakeSince = now();
    }
    lastSweep = now();
    long timeout = config.timeout().toNanos();
    List.copyOf(backends.values()).forEach(backend -> backend.sweep(timeout, awakeSince));
    retiring.removeIf(
        backend -> {
          boolean finished = backend.isIdle();
          backend.sweep(timeout, awakeSince);
          return finished;
        });
    route.sweep();
    strand.after(SWEEP, this::sweep);
  }
}
