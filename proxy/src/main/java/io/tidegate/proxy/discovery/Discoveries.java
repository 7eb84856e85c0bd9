package io.tidegate.proxy.discovery;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.migrator.link.Access;
import java.net.InetAddress;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The discovery of every pool that has one. One thread changes them at a time; any may read. */
public final class Discoveries implements AutoCloseable {
  private final Host host;
  private final Map<String, Discovery> byPool = new ConcurrentHashMap<>();

  /** What discovery needs of the proxy. Safe for any thread. */
  public interface Host {
    CompletableFuture<List<InetAddress>> resolve(String name);

    Access access(PoolConfig pool, Address endpoint);

    List<Address> listen();

    /** The servers that the pool, or its cluster, heads for; null if the pool is not running. */
    @Nullable List<Server> serving(String pool);

    /** The servers of the view that the pool would start from; null if there is none. */
    @Nullable List<Server> stored(String pool);

    /** Asks for {@link #fill} to be called again, and does not wait for it. */
    void changed();
  }

  public Discoveries(Host host) {
    this.host = host;
  }

  /**
   * Follows these pools' sources and no others, and returns the pools with their servers.
   *
   * @throws UncheckedIOException if a new pool gets no usable answer in time
   */
  public Map<String, PoolConfig> fill(Map<String, PoolConfig> pools) {
    Map<String, Discovery> next = new HashMap<>();
    for (PoolConfig pool : pools.values()) {
      Discovery known = byPool.get(pool.name());
      if (known != null && known.suits(pool)) {
        next.put(pool.name(), known);
      } else if (pool.discovery() != null) {
        Discovery fresh = new Discovery(pool, host);
        next.put(pool.name(), fresh);
        fresh.start();
      }
    }
    try {
      Map<String, PoolConfig> filled = new LinkedHashMap<>(pools);
      next.forEach(
          (name, found) ->
              filled.put(name, requireNonNull(pools.get(name)).withServers(found.servers())));
      stopAllBut(byPool.values(), next.values());
      byPool.putAll(next);
      byPool.keySet().retainAll(next.keySet());
      return filled;
    } finally {
      stopAllBut(next.values(), byPool.values());
    }
  }

  /** Null for a pool whose servers are listed. */
  public @Nullable Discovery of(String pool) {
    return byPool.get(pool);
  }

  @Override
  public void close() {
    byPool.values().forEach(Discovery::stop);
  }

  private static void stopAllBut(Collection<Discovery> all, Collection<Discovery> kept) {
    all.stream().filter(discovery -> !kept.contains(discovery)).forEach(Discovery::stop);
  }
}
