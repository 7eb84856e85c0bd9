package io.tidegate.proxy.net;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.proxy.client.Statistics;
import io.tidegate.proxy.route.Prefixes;
import io.tidegate.proxy.security.Door;
import io.tidegate.proxy.security.Keyring;
import io.vertx.core.net.SocketAddress;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What all workers read.
 *
 * @param endpoints where to connect for a node's address, or null while its name has not resolved
 * @param connections how many clients are connected
 * @param buffered how many bytes they hold
 */
public record Shared(
    Supplier<Config> config,
    Supplier<Prefixes> prefixes,
    Function<Address, @Nullable SocketAddress> endpoints,
    Keyring keyring,
    Door door,
    Statistics statistics,
    AtomicInteger connections,
    AtomicLong buffered) {}
