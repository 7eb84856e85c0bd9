package io.tidegate.config;

import java.time.Duration;
import java.util.Locale;

/**
 * Where a pool's servers come from, if the file does not list them.
 *
 * @param address the DNS name and the nodes' port, or the configuration endpoint
 * @param ipv6 whether a name's IPv6 addresses count instead of its IPv4 ones
 * @param debounce how long a new answer must stay the same before the pool follows it
 * @param minServers the fewest servers in an answer that is believed; at least the replicas
 * @param startTimeout how long a pool that knows no servers waits for its first answer
 */
public record DiscoveryConfig(
    Kind kind,
    Address address,
    boolean ipv6,
    Duration refresh,
    Duration debounce,
    int minServers,
    Duration startTimeout) {
  /** Who is asked. Each is also the key that names it. */
  public enum Kind {
    DNS,
    ELASTICACHE;

    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Who is asked, as in {@code dns cache.internal:11211}. */
  public String source() {
    return kind.key() + " " + address + (ipv6 ? " (IPv6)" : "");
  }
}
