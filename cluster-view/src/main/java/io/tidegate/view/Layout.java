package io.tidegate.view;

import io.tidegate.config.Address;
import io.tidegate.config.HashKind;
import io.tidegate.config.HashTag;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Which nodes hold each key: its home, then its copies. Immutable, and a pure function of its
 * {@link Spec}. Building one takes milliseconds or more, so never do it on an event loop.
 */
public final class Layout {

  private final Spec spec;
  private final Placement placement;
  private final int width;
  private final char[] table;

  /** The table before cachelets moved. */
  private final char[] placed;

  /**
   * Everything that decides where keys live.
   *
   * @param hash null for the placements that have a hash of their own
   * @param skipped servers whose keys are rehashed to the others; never all of them
   */
  public record Spec(
      List<Server> servers,
      PlacementKind placement,
      @Nullable HashKind hash,
      int replicas,
      @Nullable HashTag hashTag,
      Set<Address> skipped,
      Overrides overrides) {

    /** A spec with the placement's default hash. */
    public Spec(
        List<Server> servers,
        PlacementKind placement,
        int replicas,
        @Nullable HashTag hashTag,
        Set<Address> skipped) {
      this(servers, placement, placement.defaultHash(), replicas, hashTag, skipped, Overrides.NONE);
    }

    public static Spec of(PoolConfig pool) {
      return of(pool, Overrides.NONE);
    }

    /** The config's layout, with as much of the overrides as the config allows. */
    public static Spec of(PoolConfig pool, Overrides wanted) {
      Overrides allowed = wanted.within(pool);
      return new Spec(
          allowed.servers(pool),
          pool.placement(),
          pool.hash(),
          pool.replicas(),
          pool.hashTag(),
          Set.of(),
          allowed);
    }

    /** The same, with overrides that name only its servers. */
    public Spec with(Overrides other) {
      return new Spec(servers, placement, hash, replicas, hashTag, skipped, other);
    }

    /** The config that differs from this one only in having this layout. */
    public PoolConfig applyTo(PoolConfig pool) {
      return new PoolConfig(
          pool.name(),
          servers,
          placement,
          hash,
          hashTag,
          replicas,
          pool.timeout(),
          pool.onFailure(),
          pool.copies(),
          pool.hitchhike(),
          pool.transition(),
          pool.access(),
          pool.discovery(),
          pool.tuning());
    }

    List<Address> addresses() {
      return servers.stream().map(Server::address).toList();
    }

    public Spec skipping(Set<Address> nodes) {
      return new Spec(servers, placement, hash, replicas, hashTag, Set.copyOf(nodes), overrides);
    }
  }

  public Layout(Spec spec) {
    this.spec = spec;
    List<Server> servers = spec.servers();
    List<String> hosts = servers.stream().map(Server::host).toList();
    int[] hostOf = hosts.stream().mapToInt(hosts::indexOf).toArray();
    int[] usable =
        IntStream.range(0, servers.size())
            .filter(s -> !spec.skipped().contains(servers.get(s).address()))
            .toArray();
    long hostCount = Arrays.stream(usable).map(s -> hostOf[s]).distinct().count();
    width = Math.min(spec.replicas(), usable.length);
    placement = Placement.of(spec);
    table = new char[placement.slots() * width];
    boolean[] free = new boolean[servers.size()];
    boolean[] hostTaken = new boolean[servers.size()];
    Arrays.stream(usable).forEach(s -> free[s] = true);
    IntPredicate anywhere = s -> free[s];
    IntPredicate onNewHost = s -> free[s] && !hostTaken[hostOf[s]];
    for (int slot = 0; slot < placement.slots(); slot++) {
      for (int rank = 0; rank < width; rank++) {
        int server = placement.best(slot, rank < hostCount ? onNewHost : anywhere);
        table[slot * width + rank] = (char) server;
        free[server] = false;
        hostTaken[hostOf[server]] = true;
      }
      for (int rank = 0; rank < width; rank++) {
        free[server(slot, rank)] = true;
        hostTaken[hostOf[server(slot, rank)]] = false;
      }
    }
    placed = spec.overrides().moves().isEmpty() ? table : table.clone();
    if (!spec.overrides().moves().isEmpty()) {
      Moves.apply(spec, hostOf, table, width);
    }
  }

  public Spec spec() {
    return spec;
  }

  /** The address of every server, in the config's order. */
  public List<Address> addresses() {
    return spec.addresses();
  }

  /** How many nodes hold each key. */
  public int width() {
    return width;
  }

  /**
   * How many slots the hash space has. Only {@code rendezvous} and {@code proteus} have equal slots
   * that mean the same whatever the servers.
   */
  public int slots() {
    return placement.slots();
  }

  public int slot(byte[] key) {
    int from = 0;
    int to = key.length;
    HashTag tag = spec.hashTag();
    if (tag != null) {
      int opener = indexOf(key, tag.opener(), 0);
      int closer = indexOf(key, tag.closer(), opener + 1);
      if (closer < key.length && closer > opener + 1) {
        from = opener + 1;
        to = closer;
      }
    }
    return placement.slot(key, from, to);
  }

  /** The index, in the spec's servers, of the slot's home (rank 0) or of one of its copies. */
  public int server(int slot, int rank) {
    return table[slot * width + rank];
  }

  public Cachelet cachelet(int slot) {
    return new Cachelet(spec.servers().get(placed[slot * width]).address(), Cachelet.sliceOf(slot));
  }

  /** See {@link Overrides#hotKeys}. */
  public Map<String, List<Address>> hotKeys() {
    return spec.overrides().hotKeys();
  }

  /** Whether any key may be read at another node than its home. */
  public boolean hasCopies() {
    return width > 1 || !hotKeys().isEmpty();
  }

  /**
   * The key's home, then its copies, leaving out the given nodes. A hot key's extra copies come
   * last, and never stand in for a home.
   */
  public List<Address> nodes(byte[] key, Set<Address> without) {
    int slot = slot(key);
    List<Address> nodes = new ArrayList<>(width);
    for (int rank = 0; rank < width; rank++) {
      Address node = spec.servers().get(server(slot, rank)).address();
      if (!without.contains(node)) {
        nodes.add(node);
      }
    }
    if (!hotKeys().isEmpty() && !nodes.isEmpty()) {
      for (Address node : hotKeys().getOrDefault(Overrides.name(key), List.of())) {
        if (!without.contains(node) && !nodes.contains(node) && !spec.skipped().contains(node)) {
          nodes.add(node);
        }
      }
    }
    return nodes;
  }

  private static int indexOf(byte[] key, char wanted, int from) {
    int at = from;
    while (at < key.length && key[at] != wanted) {
      at++;
    }
    return at;
  }
}
