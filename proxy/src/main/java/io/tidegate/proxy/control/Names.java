package io.tidegate.proxy.control;

import static java.util.Objects.requireNonNull;

import com.google.common.net.InetAddresses;
import io.tidegate.config.Address;
import io.tidegate.config.DnsConfig;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.dns.AddressResolverOptions;
import io.vertx.core.internal.VertxInternal;
import io.vertx.core.net.SocketAddress;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Resolves the servers' host names without blocking, and follows them. Safe for any thread. */
public final class Names {
  private static final System.Logger LOG = System.getLogger(Names.class.getName());
  private static final long RETRY_MILLIS = 500;

  private final Vertx vertx;
  private final Context context;
  private final Supplier<Duration> refresh;
  private final Consumer<String> moved;
  private final Map<String, Name> names = new ConcurrentHashMap<>();

  /** Tells {@code moved} of each name that has left one address for another. */
  Names(Vertx vertx, Supplier<Duration> refresh, Consumer<String> moved) {
    this.vertx = vertx;
    this.context = vertx.getOrCreateContext();
    this.refresh = refresh;
    this.moved = moved;
  }

  public static AddressResolverOptions options(DnsConfig dns) {
    // Each name is asked for on its own schedule, so a longer cache would only delay a change.
    var options = new AddressResolverOptions().setCacheMaxTimeToLive(1);
    dns.servers().forEach(server -> options.addServer(server.toString()));
    return options;
  }

  /** Follows these nodes' names and no others. Completes once each has been tried. */
  synchronized CompletableFuture<Void> follow(Collection<Address> nodes) {
    names.keySet().retainAll(hosts(nodes));
    return add(nodes);
  }

  private static Set<String> hosts(Collection<Address> nodes) {
    return nodes.stream()
        .filter(node -> !node.isUnix())
        .map(Address::host)
        .collect(Collectors.toSet());
  }

  /** Follows these nodes' names too. Completes once each has been tried. */
  synchronized CompletableFuture<Void> add(Collection<Address> nodes) {
    Set<String> hosts = hosts(nodes);
    for (String host : hosts) {
      if (!names.containsKey(host)) {
        Name name = new Name(host);
        names.put(host, name);
        name.start();
      }
    }
    return CompletableFuture.allOf(
        hosts.stream()
            .map(host -> requireNonNull(names.get(host)).tried)
            .toArray(CompletableFuture[]::new));
  }

  /** All the addresses that a name has now. */
  CompletableFuture<List<InetAddress>> all(String host) {
    Promise<List<InetAddress>> found = Promise.promise();
    context.runOnContext(ignored -> query(vertx, host).onComplete(found));
    return found.future().toCompletionStage().toCompletableFuture();
  }

  /** Asks for all of a name's addresses, which only an internal API of Vert.x gives. */
  static Future<List<InetAddress>> query(Vertx vertx, String host) {
    Promise<List<InetSocketAddress>> found = Promise.promise();
    ((VertxInternal) vertx).nameResolver().resolveAll(host, found::handle);
    return found
        .future()
        .map(answers -> answers.stream().map(InetSocketAddress::getAddress).toList());
  }

  /** The address of a TCP node, or null while its name has not resolved. */
  @Nullable InetSocketAddress resolve(Address node) {
    Name name = names.get(node.host());
    InetAddress ip = name == null ? null : name.ip;
    return ip == null ? null : new InetSocketAddress(ip, node.port());
  }

  @Nullable SocketAddress endpoint(Address node) {
    if (node.isUnix()) {
      return SocketAddress.domainSocketAddress(node.host());
    }
    InetSocketAddress resolved = resolve(node);
    return resolved == null
        ? null
        : SocketAddress.inetSocketAddress(node.port(), resolved.getAddress().getHostAddress());
  }

  private final class Name {
    private final String host;
    private final CompletableFuture<Void> tried = new CompletableFuture<>();
    private volatile @Nullable InetAddress ip;
    private boolean failing;

    Name(String host) {
      this.host = host;
    }

    void start() {
      if (InetAddresses.isInetAddress(host)) {
        ip = InetAddresses.forString(host);
        tried.complete(null);
      } else {
        context.runOnContext(ignored -> lookUp());
      }
    }

    private void lookUp() {
      if (!equals(names.get(host))) {
        return;
      }
      query(vertx, host)
          .onComplete(
              result -> {
                if (result.succeeded() && !result.result().isEmpty()) {
                  found(result.result());
                } else if (!failing) {
                  failing = true;
                  LOG.log(
                      System.Logger.Level.WARNING,
                      "{0} does not resolve: {1}",
                      host,
                      result.cause());
                }
                tried.complete(null);
                long wait = refresh.get().toMillis();
                vertx.setTimer(
                    Math.max(1, failing ? Math.min(wait, RETRY_MILLIS) : wait), id -> lookUp());
              });
    }

    /** Keeps the address while it is among the answers, whose order may rotate. */
    private void found(List<InetAddress> answers) {
      failing = false;
      InetAddress old = ip;
      if (old == null || !answers.contains(old)) {
        ip = answers.get(0);
        if (old != null) {
          moved.accept(host);
        }
      }
    }
  }
}
