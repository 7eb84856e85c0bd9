package io.tidegate.view;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.config.BalanceConfig;
import io.tidegate.config.LoopMode;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What the self-tuning loops have changed in a layout. It is part of the view, so that each change
 * is an ordinary transition, is stored with the view and reaches every proxy.
 *
 * @param hotKeys the keys whose reads are spread, by {@link #name}, each with the nodes that hold a
 *     copy besides its replicas. Such a copy never becomes the key's home
 * @param parked the config's servers that the autoscaler has taken out of use
 * @param drafted the standby nodes that it has put to use
 */
public record Overrides(
    Map<String, List<Address>> hotKeys,
    Map<Cachelet, Cachelet.Move> moves,
    Set<Address> parked,
    Set<Address> drafted) {
  public static final Overrides NONE = new Overrides(Map.of(), Map.of(), Set.of(), Set.of());

  /** Copies its arguments, and keeps their order. */
  public Overrides {
    hotKeys = ImmutableMap.copyOf(hotKeys);
    moves = ImmutableMap.copyOf(moves);
    parked = ImmutableSet.copyOf(parked);
    drafted = ImmutableSet.copyOf(drafted);
  }

  /** A key as text, with a char for each byte. */
  public static String name(byte[] key) {
    return new String(key, ISO_8859_1);
  }

  public static byte[] key(String name) {
    return name.getBytes(ISO_8859_1);
  }

  public Overrides withHotKeys(Map<String, List<Address>> keys) {
    return new Overrides(keys, moves, parked, drafted);
  }

  public Overrides withMoves(Map<Cachelet, Cachelet.Move> moved) {
    return new Overrides(hotKeys, moved, parked, drafted);
  }

  /** The same, with just these of the pool's servers and standby nodes in use. */
  public Overrides using(Set<Address> nodes, PoolConfig pool) {
    return new Overrides(
        hotKeys,
        moves,
        Sets.difference(addresses(pool.servers()), nodes),
        Sets.intersection(addresses(pool.tuning().autoscale().standby()), nodes));
  }

  /** The pool's servers and standby nodes that are in use, in the config's order. */
  public List<Server> servers(PoolConfig pool) {
    Set<Address> listed = addresses(pool.servers());
    return Stream.concat(
            pool.servers().stream().filter(server -> !parked.contains(server.address())),
            pool.tuning().autoscale().standby().stream()
                .filter(
                    server ->
                        drafted.contains(server.address()) && !listed.contains(server.address())))
        .toList();
  }

  /**
   * What is left of these under a config: nothing of a loop that is off, or of a node that is gone.
   */
  public Overrides within(PoolConfig pool) {
    if (equals(NONE)) {
      return NONE;
    }
    Set<Address> used = nodesWithin(pool);
    BalanceConfig balance = pool.tuning().balance();
    Map<String, List<Address>> keys = new LinkedHashMap<>();
    if (balance.hotKeys() == LoopMode.ON) {
      hotKeys.forEach(
          (key, nodes) -> keys.put(key, nodes.stream().filter(used::contains).toList()));
    }
    Map<Cachelet, Cachelet.Move> moved = new LinkedHashMap<>();
    moves.forEach(
        (cachelet, move) -> {
          if (balance.cachelets() != LoopMode.OFF
              && used.contains(cachelet.origin())
              && used.contains(move.to())) {
            boolean lenderStays = move.lender() == null || used.contains(move.lender());
            moved.put(cachelet, lenderStays ? move : new Cachelet.Move(move.to(), null));
          }
        });
    return withHotKeys(keys).withMoves(moved).using(used, pool);
  }

  private Set<Address> nodesWithin(PoolConfig pool) {
    if (pool.tuning().autoscale().mode() == LoopMode.OFF) {
      return addresses(pool.servers());
    }
    Set<Address> used = addresses(servers(pool));
    // An edit may have removed the nodes that were in use.
    for (Server server : pool.servers()) {
      if (used.size() < pool.replicas()) {
        used.add(server.address());
      }
    }
    return used;
  }

  private static Set<Address> addresses(List<Server> servers) {
    return servers.stream()
        .map(Server::address)
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }
}
