package io.tidegate.proxy.control;

import com.google.common.base.Throwables;
import io.tidegate.config.Address;
import io.tidegate.migrator.tune.sample.Recorder;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.metrics.NodeCount;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.net.Shared;
import io.tidegate.proxy.net.Worker;
import io.vertx.core.Vertx;
import io.vertx.core.net.SocketAddress;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;

/** All of the data plane's event loops, taken together. Safe for any thread once deployed. */
public final class Workers {
  private final List<Worker> all = new CopyOnWriteArrayList<>();

  void deploy(Vertx vertx, Shared shared, int threads) {
    for (int i = 0; i < threads; i++) {
      Worker worker = new Worker(shared);
      vertx.deployVerticle(worker).await();
      all.add(worker);
    }
  }

  /**
   * Has every worker accept clients at the address, and returns it with the port that was bound.
   */
  Address listen(Address address, int index) throws IOException {
    // Vert.x gives all servers that ask for the same negative port one free port to share.
    SocketAddress wanted =
        address.port() == 0
            ? SocketAddress.sharedRandomPort(index + 1, address.host())
            : socket(address);
    int port = 0;
    for (Worker worker : all) {
      port = bound(worker.listen(wanted, address), address);
    }
    return address.isUnix() ? address : new Address(address.host(), port);
  }

  public static SocketAddress socket(Address address) {
    return address.isUnix()
        ? SocketAddress.domainSocketAddress(address.host())
        : SocketAddress.inetSocketAddress(address.port(), address.host());
  }

  /** Waits for a server to bind, and names the address if it can't. */
  public static int bound(CompletableFuture<Integer> port, Address address) throws IOException {
    try {
      return port.join();
    } catch (CompletionException e) {
      Throwable cause = Throwables.getRootCause(e);
      String reason = String.valueOf(cause.getMessage()).replaceFirst("^bind\\(.*\\): ", "");
      throw new IOException(
          "can't listen on "
              + address
              + ": "
              + reason
              + "; stop what uses it, or name another address in the config",
          e);
    }
  }

  CompletableFuture<Void> each(Function<Worker, CompletableFuture<Void>> action) {
    return CompletableFuture.allOf(all.stream().map(action).toArray(CompletableFuture[]::new));
  }

  /** What each of a pool's nodes answers to {@code stats}. */
  public CompletableFuture<Map<Address, Map<String, String>>> stats(String pool) {
    return all.get(0).stats(pool);
  }

  public Tally<ClientCount> clients() {
    return all.stream().map(Worker::clientTally).reduce(ClientCount.tally(), Tally::plus);
  }

  public Tally<PoolCount> pool(String name) {
    return all.stream()
        .map(worker -> worker.poolTally(name))
        .reduce(PoolCount.tally(), Tally::plus);
  }

  List<Recorder> recorders(String pool) {
    return all.stream().flatMap(worker -> worker.recorder(pool).stream()).toList();
  }

  public Tally<NodeCount> node(String pool, Address node) {
    return all.stream()
        .map(worker -> worker.nodeTally(pool, node))
        .reduce(NodeCount.tally(), Tally::plus);
  }
}
