package io.tidegate.config;

import java.time.Duration;
import java.util.List;

/**
 * How the names of servers are resolved.
 *
 * @param servers the name servers to ask; empty for the system's
 * @param refresh how often each name is looked up again
 */
public record DnsConfig(List<Address> servers, Duration refresh) {
  public static final DnsConfig DEFAULT = new DnsConfig(List.of(), Duration.ofSeconds(5));
}
