package io.tidegate.proxy.net;

import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.link.Access;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.security.NodeEntry;
import io.tidegate.view.Lease;
import io.tidegate.view.View;
import io.vertx.core.Future;
import io.vertx.core.net.ConnectOptions;
import io.vertx.core.net.NetClient;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.SocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One pool's connections on one event loop, kept in step with its view. */
final class Backends {
  /** Read by the threads that gather metrics. */
  final Map<Address, Backend> byAddress = new ConcurrentHashMap<>();

  private final Shared shared;
  private final Turn turn;
  private final NetClient client;
  private final BiConsumer<Address, String> suspect;
  private final Lease lease;
  private final List<Backend> retiring = new ArrayList<>();
  private Set<Address> members = Set.of();
  private Set<Address> out = Set.of();
  private Function<Address, Access> access = node -> Access.OPEN;
  private long entryAllowance;
  private long timeout;

  Backends(
      Shared shared,
      Turn turn,
      NetClient client,
      BiConsumer<Address, String> suspect,
      Lease lease) {
    this.lease = lease;
    this.shared = shared;
    this.turn = turn;
    this.client = client;
    this.suspect = suspect;
  }

  /** The node's connection. One that the view no longer has, asked for by a late read, refuses. */
  Backend node(Address address) {
    Backend backend = byAddress.get(address);
    if (backend == null) {
      backend =
          new Backend(address, this, turn, () -> shared.config().get().limits().totalBuffer() / 2);
      if (members.contains(address)) {
        byAddress.put(address, backend);
      } else {
        backend.retire();
      }
    }
    return backend;
  }

  /** Takes a view's nodes. Call {@link #dropLeavers} once the routes serve that view. */
  void follow(View view, PoolConfig config) {
    members = view.nodes();
    out = Set.copyOf(Sets.union(view.down(), view.leaving()));
    timeout = config.timeout().toNanos();
    access = node -> shared.keyring().access(config, node);
    entryAllowance = config.access().tls() == null ? 0 : NodeEntry.ALLOWANCE.toNanos();
  }

  void dropLeavers() {
    for (Backend backend : List.copyOf(byAddress.values())) {
      if (out.contains(backend.address())) {
        backend.leave();
      }
      if (!members.contains(backend.address())) {
        byAddress.remove(backend.address());
        backend.retire();
        retiring.add(backend);
      }
    }
  }

  void retireAll() {
    members = Set.of();
    dropLeavers();
  }

  void sweep(long awakeSince) {
    byAddress.values().forEach(backend -> backend.sweep(timeout, awakeSince));
    retiring.removeIf(
        backend -> {
          boolean finished = backend.isIdle();
          backend.sweep(timeout, awakeSince);
          return finished;
        });
  }

  /** A node that fails to answer has no figures. */
  CompletableFuture<Map<Address, Map<String, String>>> stats(View view) {
    List<Address> asked = view.nodes().stream().filter(node -> !view.isAway(node)).toList();
    Map<Address, Map<String, String>> answers = new HashMap<>();
    CompletableFuture<Map<Address, Map<String, String>>> all = new CompletableFuture<>();
    for (Address address : asked) {
      node(address)
          .send(
              Request.stats(""),
              reply -> {
                answers.put(address, reply.stats());
                if (answers.size() == asked.size()) {
                  all.complete(answers);
                }
              });
    }
    return asked.isEmpty() ? CompletableFuture.completedFuture(answers) : all;
  }

  boolean isIdle() {
    return retiring.isEmpty() && byAddress.values().stream().allMatch(Backend::isIdle);
  }

  boolean isFenced() {
    return !lease.holds(turn.now());
  }

  boolean isOut(Address address) {
    return out.contains(address);
  }

  @Nullable SocketAddress endpoint(Address address) {
    return shared.endpoints().apply(address);
  }

  /** How much longer than the timeout a new connection may take, in nanoseconds. */
  long entryAllowance() {
    return entryAllowance;
  }

  /** Completes once the node takes commands. */
  Future<NetSocket> connect(Address node, SocketAddress endpoint) {
    int millis =
        (int)
            Math.min(
                Integer.MAX_VALUE,
                TimeUnit.NANOSECONDS.toMillis(timeout * 2 + entryAllowance) + 1000);
    return client
        .connect(new ConnectOptions().setRemoteAddress(endpoint).setTimeout(millis))
        .compose(socket -> NodeEntry.enter(socket, access.apply(node), millis));
  }

  void suspect(Address address, String cause) {
    suspect.accept(address, cause);
  }
}
