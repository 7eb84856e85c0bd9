package io.tidegate.migrator.tune;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.config.AutoscaleConfig;
import io.tidegate.config.LoopMode;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.Plan;
import io.tidegate.migrator.link.TuningLink;
import io.tidegate.migrator.tune.scale.Sizing;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import io.tidegate.view.View;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The autoscaler's hands: starts nodes and puts them to use, and retires nodes and stops them. It
 * never waits; each epoch it takes the steps that have become due. The tuner's thread owns it.
 */
final class Fleet {
  static final String LOOP = "autoscale";

  /** How long a node has to answer after its command has ended. */
  private static final Duration BOOT = Duration.ofMinutes(2);

  /** How long a node that did not start is passed over. */
  private static final Duration SHUN = Duration.ofMinutes(5);

  private final Coordinator coordinator;
  private final Nodes nodes;
  private final Decisions decisions;
  private final Commands commands;
  private final Map<Server, Start> starting = new LinkedHashMap<>();
  private final Map<Address, Duration> shunned = new HashMap<>();
  private final Map<Server, CompletableFuture<Optional<String>>> running = new HashMap<>();

  /** The nodes that have been in the view, and have not been stopped since. */
  private final Set<Address> serving = new HashSet<>();

  private Set<Address> parked = Set.of();
  private @Nullable Retirement retirement;

  private record Start(CompletableFuture<Optional<String>> command, Duration deadline) {}

  private record Retirement(CompletableFuture<Plan> scores, Sizing sizing) {}

  Fleet(String pool, Coordinator coordinator, Nodes nodes, Decisions decisions) {
    this.coordinator = coordinator;
    this.nodes = nodes;
    this.decisions = decisions;
    commands = new Commands(pool);
  }

  boolean isBusy() {
    return !starting.isEmpty() || retirement != null;
  }

  /** Takes the first nodes that are out of use: parked servers, then the standby list. */
  void grow(PoolConfig config, Layout layout, Sizing sizing, Duration now) {
    AutoscaleConfig settings = config.tuning().autoscale();
    shunned.values().removeIf(until -> now.compareTo(until) >= 0);
    List<Server> chosen =
        config.allServers().stream()
            .filter(
                node ->
                    !layout.addresses().contains(node.address())
                        && !shunned.containsKey(node.address()))
            .limit(sizing.nodes() - layout.addresses().size())
            .toList();
    if (chosen.isEmpty()) {
      return;
    }
    boolean advised = settings.mode() != LoopMode.ON;
    decisions.record(
        LOOP,
        "add " + list(chosen.stream().map(Server::address).toList()),
        sizing.reason(),
        advised);
    if (!advised) {
      chosen.forEach(
          node ->
              starting.put(
                  node, new Start(commands.run(settings.startCommand(), node), now.plus(BOOT))));
    }
  }

  /**
   * Retires the coldest nodes by ElMem's score, which takes a dump of each; with Proteus, the last.
   */
  void shrink(PoolConfig config, Layout layout, Sizing sizing) {
    boolean advised = config.tuning().autoscale().mode() != LoopMode.ON;
    if (config.placement() == PlacementKind.PROTEUS) {
      retire(config, layout, Lists.reverse(layout.addresses()), sizing, advised);
    } else if (advised) {
      // Advice is repeated for as long as it stands, so it must cost the nodes nothing.
      decisions.record(
          LOOP,
          "shrink to " + sizing.nodes() + " of " + layout.addresses().size() + " nodes",
          sizing.reason(),
          true);
    } else {
      retirement = new Retirement(coordinator.plan(layout.spec(), 0), sizing);
    }
  }

  /** Drops a retirement that was decided under another config, or that traffic has overtaken. */
  void reconsider() {
    if (retirement != null) {
      retirement.scores().cancel(false);
      retirement = null;
    }
  }

  void advance(PoolConfig config, View view, boolean settled, Duration now) {
    reportFailures();
    admit(config, now);
    Retirement due = retirement;
    if (due != null && due.scores().isDone()) {
      retirement = null;
      if (settled && !due.scores().isCompletedExceptionally()) {
        retire(
            config,
            view.to(),
            due.scores().join().nodes().stream().map(Plan.Node::address).toList(),
            due.sizing(),
            /* advised= */ false);
      }
    }
    AutoscaleConfig settings = config.tuning().autoscale();
    serving.addAll(view.nodes());
    for (Server node : config.allServers()) {
      Address address = node.address();
      if (settings.mode() == LoopMode.OFF
          && parked.contains(address)
          && config.servers().contains(node)) {
        run(
            "start",
            settings.startCommand(),
            node,
            "the autoscaler is off, and the config lists it");
      } else if (settings.mode() == LoopMode.ON
          && settled
          && serving.contains(address)
          && !view.nodes().contains(address)
          && !starting.containsKey(node)) {
        run("stop", settings.stopCommand(), node, "its items have moved, and no proxy uses it");
      }
    }
    if (settled) {
      serving.retainAll(view.nodes());
    }
    parked = settings.mode() == LoopMode.OFF ? Set.of() : view.to().spec().overrides().parked();
  }

  /** Puts the starting nodes to use together, once each has answered or been given up. */
  private void admit(PoolConfig config, Duration now) {
    starting
        .keySet()
        .retainAll(
            config.tuning().autoscale().mode() == LoopMode.ON ? config.allServers() : List.of());
    Set<Address> ready = new HashSet<>();
    for (Server node : List.copyOf(starting.keySet())) {
      Start start = requireNonNull(starting.get(node));
      if (!start.command().isDone()) {
        starting.put(node, new Start(start.command(), now.plus(BOOT)));
      } else if (start.command().join().isPresent()) {
        giveUp(config, node, start.command().join().orElseThrow(), now);
      } else if (nodes.call(node.address(), TuningLink::vitals).isPresent()) {
        ready.add(node.address());
      } else if (now.compareTo(start.deadline()) >= 0) {
        giveUp(config, node, "it has not answered in " + BOOT.toMinutes() + " minutes", now);
      }
    }
    if (!ready.isEmpty() && ready.size() == starting.size()) {
      starting.clear();
      coordinator.override(
          overrides -> overrides.using(Sets.union(inUse(overrides, config), ready), config));
    }
  }

  private void giveUp(PoolConfig config, Server node, String why, Duration now) {
    starting.remove(node);
    shunned.put(node.address(), now.plus(SHUN));
    decisions.record(LOOP, "pass over " + node.address(), why, false);
    run("stop", config.tuning().autoscale().stopCommand(), node, "it did not start");
  }

  private void retire(
      PoolConfig config, Layout layout, List<Address> order, Sizing sizing, boolean advised) {
    List<Address> leaving =
        order.stream()
            .filter(layout.addresses()::contains)
            .limit(Math.max(0, layout.addresses().size() - sizing.nodes()))
            .toList();
    if (leaving.isEmpty()) {
      decisions.record(
          LOOP, "keep every node", "none could be dumped and scored; enable the LRU crawler", true);
      return;
    }
    decisions.record(LOOP, "retire " + list(leaving), sizing.reason(), advised);
    if (!advised) {
      coordinator.override(
          overrides ->
              overrides.using(
                  Sets.difference(inUse(overrides, config), Set.copyOf(leaving)), config));
    }
  }

  private void run(String verb, List<String> command, Server node, String reason) {
    if (!command.isEmpty()) {
      decisions.record(LOOP, verb + " " + node.address(), reason, false);
      running.put(node, commands.run(command, node));
    }
  }

  private void reportFailures() {
    for (Server node : List.copyOf(running.keySet())) {
      if (requireNonNull(running.get(node)).isDone()) {
        requireNonNull(running.remove(node))
            .join()
            .ifPresent(
                why ->
                    decisions.log(
                        Level.WARNING, "the command for " + node.address() + " failed: " + why));
      }
    }
  }

  private static Set<Address> inUse(Overrides overrides, PoolConfig config) {
    return overrides.servers(config).stream().map(Server::address).collect(Collectors.toSet());
  }

  private static String list(List<Address> nodes) {
    return nodes.stream().map(Address::toString).collect(Collectors.joining(", "));
  }
}
