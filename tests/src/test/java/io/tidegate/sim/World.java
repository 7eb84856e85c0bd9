package io.tidegate.sim;

import static io.tidegate.sim.Events.MILLI;
import static io.tidegate.sim.Events.SECOND;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.tidegate.config.Address;
import io.tidegate.view.Layout;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One run: clients work while faults strike, the faults end, and the pool must come to rest. */
final class World {
  /** Longer than anything may take: a flapping node is kept out for half a minute. */
  static final long PATIENCE = 120 * SECOND;

  /** Far above what a run needs, so that a livelock fails it rather than slows it. */
  private static final long MAX_EVENTS = 1_000_000;

  final Events events;
  final Weather weather;
  final Sabotage sabotage;
  final Network network;
  final Configs configs;
  final Workload workload;

  /** The situations that occurred. */
  final Set<String> covered = new TreeSet<>();

  private final Faults faults;
  private final List<SimClient> clients = new ArrayList<>();
  private @Nullable Fleet fleet;
  private boolean paused;

  World(long seed, Sabotage sabotage, @Nullable Consumer<String> tracer) {
    this.sabotage = sabotage;
    events = new Events(seed, tracer);
    events.limit(MAX_EVENTS);
    weather = Weather.of(seed);
    network = new Network(events, Configs.NODES, sabotage);
    configs = new Configs(events, network.nodes, weather == Weather.CALM);
    workload = new Workload(this);
    faults = new Faults(this);
    paused = weather == Weather.STORM;
  }

  /** Returns a line for each broken promise. */
  List<String> run(Function<World, Fleet> proxies) {
    events.trace("config", () -> weather + " " + configs.current());
    fleet = proxies.apply(this);
    for (int i = events.between(2, 5); i > 0; i--) {
      clients.add(new SimClient(this, i));
    }
    stir();
    faults.rage();
    List<String> found = new ArrayList<>();
    if (!eventually(this::isAtRest)) {
      found.add("the pool did not come to rest: " + describe(fleet.view()));
    }
    clients.forEach(SimClient::stop);
    clients.forEach(SimClient::readAll);
    if (!eventually(() -> clients.stream().noneMatch(SimClient::isWaiting))) {
      found.add("a request was never answered");
    }
    events.sleep(50 * MILLI);
    for (SimProxy proxy : fleet.serving()) {
      if (proxy.loops.stream().anyMatch(loop -> loop.unanswered() != 0)) {
        found.add(proxy.host + " did not answer each request once");
      }
    }
    Throwable failure = events.failure();
    if (failure != null) {
      return List.of(Throwables.getStackTraceAsString(failure));
    }
    found.addAll(Verdict.of(workload.acts, weather, paused));
    return found;
  }

  Fleet fleet() {
    return requireNonNull(fleet);
  }

  void cover(String situation) {
    events.trace("*", () -> situation);
    covered.add(situation);
  }

  /** Notes that something is being held up, which gives copies more time to outlive a value. */
  void paused() {
    paused = true;
  }

  /** Has the clients work hard for a moment. */
  void stir() {
    clients.forEach(SimClient::stir);
  }

  void published(View before, View next) {
    events.trace("view", () -> describe(next));
    cover(before.phase().label() + " to " + next.phase().label());
    if (!next.leaving().isEmpty()) {
      cover("failover while " + before.phase().label());
    }
    if (!next.to().hotKeys().isEmpty() && next.phase() == Phase.STABLE) {
      covered.add("hot keys");
    }
    if (next.phase() == Phase.DRAINING) {
      coverChange(next);
    }
    stir();
    faults.published();
  }

  private void coverChange(View view) {
    Layout.Spec from = view.from().spec();
    Layout.Spec to = view.to().spec();
    Map.of(
            "growing",
            to.servers().size() > from.servers().size(),
            "shrinking",
            to.servers().size() < from.servers().size(),
            "more replicas",
            to.replicas() > from.replicas(),
            "fewer replicas",
            to.replicas() < from.replicas(),
            "new placement",
            to.placement() != from.placement(),
            "moved cachelet",
            !to.overrides().moves().equals(from.overrides().moves()),
            "rejoin",
            !view.down().containsAll(view.wasDown()),
            "end of a rehash",
            to.skipped().size() < from.skipped().size())
        .forEach(
            (change, happens) -> {
              if (happens) {
                covered.add(change);
              }
            });
  }

  private boolean isAtRest() {
    View view = fleet().view();
    return view.phase() == Phase.STABLE
        && view.down().isEmpty()
        && view.leaving().isEmpty()
        && fleet().isSettled();
  }

  private boolean eventually(BooleanSupplier condition) {
    long deadline = events.now() + PATIENCE;
    while (!condition.getAsBoolean()) {
      if (events.now() > deadline) {
        return false;
      }
      events.sleep(20 * MILLI);
    }
    return true;
  }

  private static String describe(View view) {
    return "%d %s from %s to %s, was down %s, down %s, leaving %s"
        .formatted(
            view.epoch(),
            view.phase().label(),
            describe(view.from()),
            describe(view.to()),
            names(view.wasDown()),
            names(view.down()),
            names(view.leaving()));
  }

  private static String describe(Layout layout) {
    return names(layout.addresses()) + "x" + layout.width() + "-" + names(layout.spec().skipped());
  }

  private static List<String> names(Collection<Address> nodes) {
    return nodes.stream().map(Address::host).sorted().toList();
  }
}
