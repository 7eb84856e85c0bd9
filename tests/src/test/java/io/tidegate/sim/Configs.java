package io.tidegate.sim;

import static io.tidegate.config.PlacementKind.KETAMA;
import static io.tidegate.config.PlacementKind.MODULA;
import static io.tidegate.config.PlacementKind.PROTEUS;
import static io.tidegate.config.PlacementKind.RENDEZVOUS;

import io.tidegate.config.AccessConfig;
import io.tidegate.config.Address;
import io.tidegate.config.AutoscaleConfig;
import io.tidegate.config.BalanceConfig;
import io.tidegate.config.LoopMode;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.config.TransitionConfig;
import io.tidegate.config.TuningConfig;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The pool's config, as an operator keeps changing it. */
final class Configs {
  static final String POOL = "main";
  static final int NODES = 5;

  /** Which nodes serve, as digits. A node named twice has weight 2. Few, as layouts are cached. */
  private static final List<String> SERVERS =
      List.of("012", "0112", "0123", "0", "01", "34", "124", "3210", "01234");

  private static final Map<Layout.Spec, Layout> LAYOUTS = new ConcurrentHashMap<>();

  /** Of these settings, only the modes matter: the simulation stands in for the balancer. */
  private static final TuningConfig BALANCING =
      new TuningConfig(
          new BalanceConfig(
              LoopMode.ON,
              LoopMode.ON,
              LoopMode.OFF,
              Duration.ofSeconds(1),
              1,
              0.1,
              1,
              1,
              Duration.ofSeconds(1),
              8,
              1),
          AutoscaleConfig.DEFAULT);

  /** Whether keys may become hot, and cachelets move. */
  final boolean tuned;

  private final Events events;
  private final List<FakeNode> nodes;
  private final boolean lossless;
  private final Duration timeout;
  private final PoolConfig.OnFailure onFailure;
  private final PlacementKind usualPlacement;
  private final int usualReplicas;
  private PoolConfig current;

  /** With {@code lossless}, every transition is warm and has the time to move every item. */
  Configs(Events events, List<FakeNode> nodes, boolean lossless) {
    this.events = events;
    this.nodes = nodes;
    this.lossless = lossless;
    timeout = Duration.ofMillis(events.oneOf(List.of(80, 200)));
    onFailure = events.oneOf(List.of(PoolConfig.OnFailure.values()));
    tuned = events.chance(0.25);
    usualPlacement = placement();
    usualReplicas = events.between(1, 3);
    current = choose();
  }

  static Layout layout(Layout.Spec spec) {
    return spec.overrides().equals(Overrides.NONE)
        ? LAYOUTS.computeIfAbsent(spec, Layout::new)
        : new Layout(spec);
  }

  PoolConfig current() {
    return current;
  }

  PoolConfig change() {
    current = choose();
    return current;
  }

  private PoolConfig choose() {
    PlacementKind placement = events.chance(0.85) ? usualPlacement : placement();
    // Layouts of 65,536 slots are slow to build and compare, so they are rare and get few lists.
    boolean costly = placement == RENDEZVOUS || placement == PROTEUS;
    String digits = events.oneOf(costly ? SERVERS.subList(0, 3) : SERVERS);
    List<Server> servers = digits.chars().distinct().mapToObj(d -> server(digits, d)).toList();
    int replicas = events.chance(0.75) ? usualReplicas : events.between(1, 3);
    return new PoolConfig(
        POOL,
        servers,
        placement,
        placement.defaultHash(),
        null,
        Math.min(replicas, servers.size()),
        timeout,
        onFailure,
        events.chance(0.7) ? PoolConfig.Copies.EAGER : PoolConfig.Copies.ON_DEMAND,
        events.chance(0.3),
        transition(),
        AccessConfig.OPEN,
        null,
        tuned ? BALANCING : TuningConfig.OFF);
  }

  private PlacementKind placement() {
    if (!tuned && events.chance(0.15)) {
      return events.chance(0.7) ? RENDEZVOUS : PROTEUS;
    }
    return events.chance(0.6) ? KETAMA : MODULA;
  }

  private Server server(String digits, int digit) {
    Address address = nodes.get(digit - '0').address;
    int weight = (int) digits.chars().filter(other -> other == digit).count();
    return new Server(address, address.toString(), weight, address.host());
  }

  private TransitionConfig transition() {
    int rate = events.oneOf(List.of(0, 0, 40, 400));
    if (lossless) {
      return new TransitionConfig(
          TransitionConfig.Mode.WARM, Duration.ofMinutes(1), rate, true, true);
    }
    return new TransitionConfig(
        events.chance(0.85) ? TransitionConfig.Mode.WARM : TransitionConfig.Mode.COLD,
        Duration.ofMillis(events.oneOf(List.of(20, 400))),
        rate,
        events.chance(0.85),
        events.chance(0.75));
  }
}
