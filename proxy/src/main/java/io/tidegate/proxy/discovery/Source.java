package io.tidegate.proxy.discovery;

import com.google.common.base.Throwables;
import com.google.common.net.InetAddresses;
import io.tidegate.config.Address;
import io.tidegate.config.DiscoveryConfig;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.link.SocketLink;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/** Asks for a pool's nodes. The same nodes come in the same order, whoever asks and when. */
final class Source {
  private static final Duration LOOKUP_TIMEOUT = Duration.ofSeconds(15);
  private static final Duration ENDPOINT_TIMEOUT = Duration.ofSeconds(3);

  private final DiscoveryConfig config;
  private final Function<String, CompletableFuture<List<InetAddress>>> resolver;
  private final Access access;

  Source(
      DiscoveryConfig config,
      Function<String, CompletableFuture<List<InetAddress>>> resolver,
      Access access) {
    this.config = config;
    this.resolver = resolver;
    this.access = access;
  }

  List<Address> ask() throws IOException {
    List<InetAddress> found = resolve(config.address().host());
    return switch (config.kind()) {
      case DNS -> nodes(found);
      case ELASTICACHE -> askEndpoint(found.get(ThreadLocalRandom.current().nextInt(found.size())));
    };
  }

  /** One family only, or a node that has both kinds of address would count as two. */
  private List<Address> nodes(List<InetAddress> found) throws IOException {
    List<Address> nodes =
        found.stream()
            .filter(ip -> (ip instanceof Inet6Address) == config.ipv6())
            .sorted(Comparator.comparing(InetAddress::getAddress, Arrays::compareUnsigned))
            .map(ip -> new Address(InetAddresses.toAddrString(ip), config.address().port()))
            .distinct()
            .toList();
    if (nodes.isEmpty()) {
      throw new UnknownHostException(
          "the name has only IPv" + (config.ipv6() ? 4 : 6) + " addresses; see discovery.ipv6");
    }
    return nodes;
  }

  /** A new connection each time, since the endpoint's name moves from node to node. */
  private List<Address> askEndpoint(InetAddress ip) throws IOException {
    InetSocketAddress endpoint = new InetSocketAddress(ip, config.address().port());
    try (SocketLink link = new SocketLink(() -> endpoint, access, ENDPOINT_TIMEOUT)) {
      return EndpointReply.parse(link.lines(EndpointReply.COMMAND, EndpointReply.MAX_LINES));
    }
  }

  /** Never empty. */
  private List<InetAddress> resolve(String host) throws IOException {
    try {
      List<InetAddress> found =
          resolver.apply(host).get(LOOKUP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
      if (found.isEmpty()) {
        throw new UnknownHostException("the name has no address");
      }
      return found;
    } catch (ExecutionException | TimeoutException e) {
      // The resolver's own words have a query's id in them, and would be news every time.
      String root = String.valueOf(Throwables.getRootCause(e));
      throw new IOException(
          root.contains("Timeout")
              ? "no name server answered"
              : "the name does not resolve" + (root.contains("SERVFAIL") ? " (SERVFAIL)" : ""),
          e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("stopped");
    }
  }
}
