package io.tidegate.migrator;

import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.view.Layout;
import io.tidegate.view.View;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Chooses the layout that a stable pool should move to next. Runs on the control thread. */
final class Targets {
  private static final Duration REHASH_AFTER = Duration.ofSeconds(1);

  private final Pool pool;
  private final Health health;

  Targets(Pool pool, Health health) {
    this.pool = pool;
    this.health = health;
  }

  /** The nodes that are down and fit to rejoin. */
  Set<Address> returning(View view) {
    return view.down().stream().filter(health::isReady).collect(Collectors.toUnmodifiableSet());
  }

  /** The nodes that the config adds to the view. */
  List<Address> newcomers(View view) {
    Set<Address> known = view.nodes();
    return addresses(pool.wanted()).stream().filter(node -> !known.contains(node)).toList();
  }

  /** The config's layout, once its new nodes answer, less the nodes to rehash. */
  Layout.Spec next(View view) {
    PoolConfig config = pool.config();
    Layout.Spec current = view.to().spec();
    Layout.Spec base = newcomers(view).stream().allMatch(health::isReady) ? pool.wanted() : current;
    if (config.onFailure() != PoolConfig.OnFailure.REHASH || base.replicas() > 1) {
      return base.skipping(Set.of());
    }
    Set<Address> servers = Set.copyOf(addresses(base));
    Set<Address> already = Sets.intersection(current.skipped(), servers);
    Set<Address> skipped = new HashSet<>(already);
    for (Address node : Sets.intersection(view.down(), servers)) {
      if (health.hasFailedFor(node, REHASH_AFTER)) {
        skipped.add(node);
      }
    }
    if (skipped.size() < servers.size()) {
      return base.skipping(skipped);
    }
    return base.skipping(already.size() < servers.size() ? already : Set.of());
  }

  /** Whether a failed node's keys have no home until the transition ends and they are rehashed. */
  boolean awaitsRehash(View view) {
    return pool.config().onFailure() == PoolConfig.OnFailure.REHASH
        && !view.down().isEmpty()
        && !view.to().spec().skipped().containsAll(next(view).skipped());
  }

  /** Whether the layout is the spec's, rehashed nodes aside. */
  static boolean isFor(Layout layout, Layout.Spec spec) {
    return layout.spec().skipping(spec.skipped()).equals(spec);
  }

  static List<Address> addresses(Layout.Spec spec) {
    return spec.servers().stream().map(Server::address).toList();
  }

  static String list(Collection<Address> nodes) {
    return nodes.stream().map(Address::toString).sorted().collect(Collectors.joining(", "));
  }
}
