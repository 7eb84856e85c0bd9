package io.tidegate.config;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A set of nodes that together hold one cache.
 *
 * @param hash null for the placements that have a hash of their own
 * @param servers empty in a file that leaves them to {@code discovery}
 * @param replicas how many nodes hold each key: its home and {@code replicas - 1} copies
 * @param timeout how long a node may leave a request unanswered
 * @param hitchhike whether a multi-get also asks for a key at other nodes it contacts anyway
 */
public record PoolConfig(
    String name,
    List<Server> servers,
    PlacementKind placement,
    @Nullable HashKind hash,
    @Nullable HashTag hashTag,
    int replicas,
    Duration timeout,
    OnFailure onFailure,
    Copies copies,
    boolean hitchhike,
    TransitionConfig transition,
    AccessConfig access,
    @Nullable DiscoveryConfig discovery,
    TuningConfig tuning) {
  public static final int MAX_SERVERS = 10_000;

  /** The servers, then the standby nodes that the autoscaler may add. */
  public List<Server> allServers() {
    return Stream.concat(servers.stream(), tuning.autoscale().standby().stream()).toList();
  }

  /** The same pool on other servers. */
  public PoolConfig withServers(List<Server> others) {
    return new PoolConfig(
        name,
        others,
        placement,
        hash,
        hashTag,
        replicas,
        timeout,
        onFailure,
        copies,
        hitchhike,
        transition,
        access,
        discovery,
        tuning);
  }

  /** What becomes of a failed node's keys in a pool without replicas. */
  public enum OnFailure {
    MISS,
    REHASH
  }

  /** When copies are written: after every write, or only when a multi-get wants one. */
  public enum Copies {
    EAGER,
    ON_DEMAND
  }
}
