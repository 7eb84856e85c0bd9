package io.tidegate.migrator.tune.balance;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.errorprone.annotations.FormatMethod;
import io.tidegate.config.Address;
import io.tidegate.config.BalanceConfig;
import io.tidegate.config.LoopMode;
import io.tidegate.config.Server;
import io.tidegate.migrator.tune.sample.Traffic;
import io.tidegate.view.Cachelet;
import io.tidegate.view.Layout;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * MBal's state machine. Once a node has been overloaded for enough epochs, it takes the cheapest
 * phase that helps:
 *
 * <pre>
 * normal ─▶ 1: copy hot keys ─▶ 2: move within a host ─▶ 3: move across hosts ─▶ advise scaling out
 *              unless none is read-hot,  unless the host is     unless every node is hot
 *              or too many are           overloaded as a whole
 * </pre>
 *
 * Leases lapse in any state. One thread owns it.
 */
public final class Balancer {
  /** The least relief that a change must promise an overloaded node, in fair shares. */
  private static final double WORTHWHILE = 0.03;

  /** The most overloaded nodes that one round plans for. */
  private static final int MAX_SOURCES = 4;

  private final Duration timeLimit;
  private final HotKeys hotKeys = new HotKeys();
  private final Loans loans = new Loans();
  private final Deque<Epoch> window = new ArrayDeque<>();

  private record Epoch(Traffic traffic, List<NodeLoad> nodes) {}

  /** The time limit is for the integer programs of one phase. */
  public Balancer(Duration timeLimit) {
    this.timeLimit = timeLimit;
  }

  /** Drops the epochs seen so far, which no longer tell how the load lies. */
  public void forget() {
    window.clear();
  }

  /**
   * Takes one epoch, all of which was served under this layout, and says what to do.
   *
   * @param nodes the live nodes
   */
  public List<Proposal> observe(
      Layout layout, Traffic traffic, List<NodeLoad> nodes, BalanceConfig config, Duration now) {
    if (!window.isEmpty() && !servers(window.getLast().nodes()).equals(servers(nodes))) {
      forget();
    }
    window.add(new Epoch(traffic, nodes));
    while (window.size() > config.persistence()) {
      window.remove();
    }
    if (window.size() < config.persistence() || nodes.isEmpty()) {
      return List.of();
    }
    Loads loads = new Loads(meanLoads(), config);
    Traffic mean = Traffic.mean(epochs());
    List<Loads> each = window.stream().map(epoch -> new Loads(epoch.nodes(), config)).toList();
    List<Address> overloaded =
        loads.busiestFirst().stream()
            .filter(node -> each.stream().allMatch(epoch -> epoch.isOverloaded(node)))
            .limit(MAX_SOURCES)
            .toList();
    List<Proposal> proposals = new ArrayList<>(lapses(layout, mean, loads, config, now));
    // What lapses changes the loads, so anything else waits until they are measured again.
    if (proposals.isEmpty() && !overloaded.isEmpty()) {
      proposals.addAll(relieve(layout, mean, loads, overloaded, config));
    }
    if (each.stream().allMatch(Loads::isSaturated)) {
      proposals.add(
          scaleOut(
              text(
                  "every node is hot: the mean load is %,.0f requests a second, above max_load",
                  loads.mean())));
    }
    if (!overloaded.isEmpty() || !proposals.isEmpty()) {
      forget();
    }
    return proposals;
  }

  private List<Proposal> lapses(
      Layout layout, Traffic traffic, Loads loads, BalanceConfig config, Duration now) {
    List<Proposal> proposals = new ArrayList<>();
    Map<String, List<Address>> keys = hotKeys.review(layout, traffic, loads, config.lease(), now);
    int cooled =
        Maps.difference(layout.hotKeys(), keys).entriesOnlyOnLeft().size()
            + Maps.difference(layout.hotKeys(), keys).entriesDiffering().size();
    if (cooled > 0) {
      proposals.add(
          Proposal.of(
              1,
              "drop copies of " + count(cooled, "key"),
              "their leases lapsed: they have cooled, or are written too often",
              overrides -> overrides.withHotKeys(keys),
              LoopMode.ON));
    }
    Map<Cachelet, Cachelet.Move> before = layout.spec().overrides().moves();
    Map<Cachelet, Cachelet.Move> moves = loans.review(layout, traffic, loads, config.lease(), now);
    int returned = Sets.difference(before.entrySet(), moves.entrySet()).size();
    if (returned > 0) {
      proposals.add(
          Proposal.of(
              2,
              "return " + count(returned, "cachelet"),
              "their leases lapsed: the lenders can bear them again",
              overrides -> overrides.withMoves(moves),
              LoopMode.ON));
    }
    return proposals;
  }

  private List<Proposal> relieve(
      Layout layout, Traffic traffic, Loads loads, List<Address> overloaded, BalanceConfig config) {
    List<Proposal> proposals = new ArrayList<>();
    if (config.hotKeys() != LoopMode.OFF) {
      Loads planned = loads.measured();
      Map<String, List<Address>> keys =
          HotKeys.grant(layout, epochs(), planned, config.maxHotKeys());
      if (helps(loads, planned, overloaded)) {
        int copied = Sets.difference(keys.entrySet(), layout.hotKeys().entrySet()).size();
        proposals.add(
            Proposal.of(
                1,
                "copy " + count(copied, "hot key"),
                reason(loads, planned, overloaded),
                overrides -> overrides.withHotKeys(keys),
                config.hotKeys()));
        if (config.hotKeys() == LoopMode.ON) {
          return proposals;
        }
      }
    }
    if (config.cachelets() != LoopMode.OFF && !loads.isSaturated()) {
      proposals.add(
          move(layout, new Schedule(layout, traffic, loads.measured()), overloaded, true, config)
              .or(
                  () ->
                      move(
                          layout,
                          new Schedule(layout, traffic, loads.measured()),
                          overloaded,
                          false,
                          config))
              .orElseGet(() -> stuck(loads, overloaded)));
    }
    return proposals;
  }

  private Optional<Proposal> move(
      Layout layout,
      Schedule schedule,
      List<Address> overloaded,
      boolean local,
      BalanceConfig config) {
    Cachelets cachelets = new Cachelets(schedule, timeLimit);
    for (Address node : overloaded) {
      if (!local) {
        cachelets.acrossHosts(node);
      } else if (cachelets.hostCanCope(node)) {
        cachelets.withinHost(node);
      }
    }
    Loads measured = schedule.loads.measured();
    if (!helps(measured, schedule.loads, overloaded)) {
      return Optional.empty();
    }
    Map<Cachelet, Cachelet.Move> moves = new LinkedHashMap<>(layout.spec().overrides().moves());
    schedule.moves().forEach((piece, to) -> Loans.move(moves, piece.cachelet(), to, local));
    return Optional.of(
        Proposal.of(
            local ? 2 : 3,
            "move "
                + count(schedule.moves().size(), "cachelet")
                + (local ? " within a host" : " across hosts"),
            reason(measured, schedule.loads, overloaded) + " (" + cachelets.method() + ")",
            overrides -> overrides.withMoves(moves),
            config.cachelets()));
  }

  private static Proposal stuck(Loads loads, List<Address> overloaded) {
    Address node = overloaded.get(0);
    return Proposal.of(
        3,
        "leave " + node + " overloaded",
        text(
            "it carries %.2f times its share, and none of its busy cachelets fits on another node: look for a key that is written often, or add nodes",
            loads.ratio(node)),
        UnaryOperator.identity(),
        LoopMode.ADVISE);
  }

  private static Proposal scaleOut(String reason) {
    return Proposal.of(3, "scale out", reason, UnaryOperator.identity(), LoopMode.ADVISE);
  }

  private static boolean helps(Loads before, Loads after, List<Address> overloaded) {
    return after.peak() <= before.peak()
        && overloaded.stream()
            .anyMatch(node -> before.ratio(node) - after.ratio(node) >= WORTHWHILE);
  }

  private String reason(Loads before, Loads after, List<Address> overloaded) {
    return text(
        "%s carried %.2f times its share for %s; the busiest node should then carry %.2f",
        overloaded.get(0),
        before.ratio(overloaded.get(0)),
        count(window.size(), "epoch"),
        after.peak());
  }

  private List<Traffic> epochs() {
    return window.stream().map(Epoch::traffic).toList();
  }

  private List<NodeLoad> meanLoads() {
    List<NodeLoad> latest = window.getLast().nodes();
    return IntStream.range(0, latest.size())
        .mapToObj(
            i ->
                new NodeLoad(
                    latest.get(i).server(),
                    window.stream()
                        .mapToDouble(epoch -> epoch.nodes().get(i).load())
                        .average()
                        .orElse(0),
                    latest.get(i).bytes(),
                    latest.get(i).capacity()))
        .toList();
  }

  private static List<Server> servers(List<NodeLoad> nodes) {
    return nodes.stream().map(NodeLoad::server).toList();
  }

  private static String count(int count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  @FormatMethod
  private static String text(String format, Object... arguments) {
    return String.format(Locale.ROOT, format, arguments);
  }
}
