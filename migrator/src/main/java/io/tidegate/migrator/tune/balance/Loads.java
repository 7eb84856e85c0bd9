package io.tidegate.migrator.tune.balance;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.BalanceConfig;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The loads of a pool's live nodes, as measured or as a plan would leave them. */
final class Loads {
  private final BalanceConfig config;
  private final Map<Address, NodeLoad> nodes = new LinkedHashMap<>();
  private final Map<Address, Double> planned = new HashMap<>();
  private final double perWeight;

  Loads(List<NodeLoad> measured, BalanceConfig config) {
    this.config = config;
    measured.forEach(node -> nodes.put(node.address(), node));
    perWeight =
        measured.stream().mapToDouble(NodeLoad::load).sum()
            / Math.max(1, measured.stream().mapToLong(node -> node.server().weight()).sum());
  }

  /** The same measurements, with no plan. */
  Loads measured() {
    return new Loads(List.copyOf(nodes.values()), config);
  }

  Set<Address> nodes() {
    return nodes.keySet();
  }

  NodeLoad node(Address node) {
    return requireNonNull(nodes.get(node));
  }

  String host(Address node) {
    return node(node).server().host();
  }

  double of(Address node) {
    return node(node).load() + planned.getOrDefault(node, 0.0);
  }

  void add(Address node, double load) {
    planned.merge(node, load, Double::sum);
  }

  /** The node's share of the pool's load, by weight. */
  double fair(Address node) {
    return Math.max(1e-9, perWeight * node(node).server().weight());
  }

  double mean() {
    return nodes().stream().mapToDouble(this::fair).average().orElse(0);
  }

  double ratio(Address node) {
    return of(node) / fair(node);
  }

  /** The highest ratio of any node's load to its fair share. */
  double peak() {
    return nodes().stream().mapToDouble(this::ratio).max().orElse(0);
  }

  boolean isOverloaded(Address node) {
    return of(node) > threshold(node, config.tolerance());
  }

  /** What a plan aims to keep the node under: well short of overload, so that it stays there. */
  double limit(Address node) {
    return threshold(node, config.tolerance() / 2);
  }

  /** Whether no way of sharing the load would bring every node under {@code max_load}. */
  boolean isSaturated() {
    return perWeight > config.maxLoad();
  }

  List<Address> busiestFirst() {
    return nodes().stream().sorted(Comparator.comparingDouble(node -> -ratio(node))).toList();
  }

  private double threshold(Address node, double tolerance) {
    double bearable =
        isSaturated() ? Double.MAX_VALUE : (double) config.maxLoad() * node(node).server().weight();
    return Math.min(bearable, Math.max(config.minLoad(), fair(node) * (1 + tolerance)));
  }
}
