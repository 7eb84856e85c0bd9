package io.tidegate.config;

import io.tidegate.config.PoolConfig.Copies;
import io.tidegate.config.PoolConfig.OnFailure;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads {@code pools}. */
final class PoolsReader {
  /** A pool's name also names files and metrics. */
  private static final Pattern NAME = Pattern.compile("\\w[\\w.-]{0,99}");

  private static final Duration TIMEOUT = Duration.ofMillis(500);
  private static final int MAX_REPLICAS = 64;

  private PoolsReader() {}

  static Map<String, PoolConfig> read(Value value, List<Address> listen) {
    Map<String, PoolConfig> pools = new LinkedHashMap<>();
    value.section().named().forEach((name, pool) -> pools.put(name, pool(name, pool, listen)));
    if (pools.isEmpty() && !value.isAbsent() && !value.isMisshapen()) {
      value.report("has no pool; add one, as in \"main: {servers: [10.0.0.1:11211]}\"");
    }
    return Collections.unmodifiableMap(pools);
  }

  private static PoolConfig pool(String name, Value value, List<Address> listen) {
    if (!NAME.matcher(name).matches()) {
      value.report(
          "not a valid pool name; use up to 100 ASCII letters, digits, \"_\", \"-\" and \".\", the last two not at the start");
    }
    Section section = value.section();
    Value discovery = section.get("discovery");
    Value servers =
        !discovery.isAbsent()
            ? section.get("servers")
            : section.require(
                "servers", "list the pool's nodes, as in \"servers: [10.0.0.1:11211]\"");
    Value replicas = section.get("replicas");
    int width = replicas.as(Scalars.integer(1, MAX_REPLICAS)).orElse(1);
    Value onFailure = section.get("on_failure");
    PlacementKind placement =
        section
            .get("placement")
            .as(Scalars.choice(PlacementKind.class))
            .orElse(PlacementKind.RENDEZVOUS);
    List<Server> listed = ServersReader.read(servers, listen, placement);
    PoolConfig pool =
        new PoolConfig(
            name,
            listed,
            placement,
            hash(section.get("hash"), placement),
            hashTag(section.get("hash_tag")),
            width,
            section.get("timeout").as(Scalars::timeout).orElse(TIMEOUT),
            onFailure.as(Scalars.choice(OnFailure.class)).orElse(OnFailure.MISS),
            section.get("copies").as(Scalars.choice(Copies.class)).orElse(Copies.EAGER),
            section.get("hitchhike").as(Scalars::bool).orElse(false),
            TransitionReader.read(section.get("transition")),
            SecurityReader.access(section),
            DiscoveryReader.read(discovery, servers, width),
            TuningReader.read(section, listed, placement, listen));
    int nodes = servers.items().size();
    if (nodes > 0 && pool.replicas() > nodes) {
      replicas.report(
          "%d replicas need as many servers, but the pool has %d; add servers, or lower replicas"
              .formatted(pool.replicas(), nodes));
    }
    if (pool.replicas() > 1 && pool.onFailure() == OnFailure.REHASH) {
      onFailure.report(
          "rehash is for pools without replicas, since here a copy takes over; remove it, or set replicas to 1");
    }
    AutoscaleConfig autoscale = pool.tuning().autoscale();
    if (!discovery.isAbsent()
        && (autoscale.mode() == LoopMode.ON || !autoscale.standby().isEmpty())) {
      discovery.report(
          "and autoscale would both choose the servers; let autoscale only advise, with no standby");
    }
    return pool;
  }

  private static @Nullable HashKind hash(Value value, PlacementKind placement) {
    HashKind usual = placement.defaultHash();
    if (usual != null) {
      return value.as(Scalars.choice(HashKind.class)).orElse(usual);
    }
    if (!value.isAbsent()) {
      value.report(
          "this placement has a hash of its own; remove the key, or set placement to ketama or modula");
    }
    return null;
  }

  private static @Nullable HashTag hashTag(Value value) {
    if (value.isEmptySection()) {
      // Without its quotes, YAML reads the usual tag as a block with no keys.
      return new HashTag('{', '}');
    }
    return value.as(PoolsReader::twoCharacters).orElse(null);
  }

  private static HashTag twoCharacters(String text) {
    if (!text.matches("[!-~]{2}")) {
      throw Scalars.not(text, "two ASCII characters in quotes, such as \"{}\"");
    }
    return new HashTag(text.charAt(0), text.charAt(1));
  }
}
