package io.tidegate.config;

import io.tidegate.config.DiscoveryConfig.Kind;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads a pool's {@code discovery}. */
final class DiscoveryReader {
  private static final Duration REFRESH = Duration.ofSeconds(5);
  private static final Duration DEBOUNCE = Duration.ofSeconds(15);
  private static final Duration START_TIMEOUT = Duration.ofSeconds(30);

  private DiscoveryReader() {}

  static @Nullable DiscoveryConfig read(Value value, Value servers, int replicas) {
    Section section = value.section();
    Value dns = section.get(Kind.DNS.key());
    Value endpoint = section.get(Kind.ELASTICACHE.key());
    Value ipv6 = section.get("ipv6");
    Kind kind = dns.isAbsent() ? Kind.ELASTICACHE : Kind.DNS;
    Optional<Address> address =
        (kind == Kind.DNS ? dns : endpoint).as(text -> address(text, kind, value.reading()));
    boolean six = ipv6.as(Scalars::bool).orElse(false);
    Duration refresh = section.get("refresh").as(Scalars.period(10)).orElse(REFRESH);
    Duration debounce = section.get("debounce").as(Scalars.period(0)).orElse(DEBOUNCE);
    int least = section.get("min_servers").as(Scalars.integer(1, PoolConfig.MAX_SERVERS)).orElse(1);
    Duration wait = section.get("start_timeout").as(Scalars.period(0)).orElse(START_TIMEOUT);
    if (value.isAbsent() || value.isMisshapen()) {
      return null;
    }
    if (dns.isAbsent() == endpoint.isAbsent()) {
      value.report("needs one source; write \"dns: NAME:PORT\" or \"elasticache: HOST:PORT\"");
    }
    if (!servers.isAbsent()) {
      servers.report("can't stand beside discovery; remove one of them");
    }
    if (six && kind != Kind.DNS) {
      ipv6.report("applies only to dns; remove it");
    }
    int minServers = Math.max(least, replicas);
    return address
        .map(at -> new DiscoveryConfig(kind, at, six, refresh, debounce, minServers, wait))
        .orElse(null);
  }

  private static Address address(String text, Kind kind, Reading reading) {
    Address address = Addresses.remote(text, Addresses.MEMCACHED_PORT, reading);
    if (address.isUnix() || (kind == Kind.DNS && Addresses.isIp(address))) {
      throw Scalars.not(text, "a host name and a port, such as cache.internal:11211");
    }
    return address;
  }
}
