package io.tidegate.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A whole config file, validated and with its defaults filled in.
 *
 * @param pacing whether a busy event loop sleeps between short turns, to batch more
 * @param flushAll whether clients may run {@code flush_all}
 * @param drainTimeout how long a shutdown waits for requests in flight
 * @param cluster null for a standalone proxy
 * @param pools by name, in the file's order
 * @param routes never empty; each names one of the pools
 */
public record Config(
    List<Address> listen,
    Address admin,
    int threads,
    boolean pacing,
    @Nullable Path stateDir,
    boolean flushAll,
    Duration drainTimeout,
    Limits limits,
    DnsConfig dns,
    @Nullable ClusterConfig cluster,
    Map<String, PoolConfig> pools,
    List<RouteConfig> routes,
    SecurityConfig security) {}
