package io.tidegate.proxy.net;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import io.tidegate.config.Address;
import io.tidegate.config.Limits;
import io.tidegate.proxy.client.Budget;
import io.tidegate.proxy.client.Pipeline;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.protocol.Rules;
import io.tidegate.proxy.route.Router;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.internal.net.NetSocketInternal;
import io.vertx.core.net.NetSocket;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** One event loop's clients, and the limits they share with those of the other loops. */
final class Clients implements Rules {
  private static final System.Logger LOG = System.getLogger(Clients.class.getName());
  private static final long STALLED = TimeUnit.SECONDS.toNanos(5);
  private static final WriteBufferWaterMark UNSENT = new WriteBufferWaterMark(128 << 10, 256 << 10);

  final Tally<ClientCount> tally = ClientCount.tally();

  private final Shared shared;
  private final Turn turn;
  private final Router router;
  private final Budget budget;
  private final Set<ClientConnection> connected = new HashSet<>();
  private final Set<ClientConnection> starved = new LinkedHashSet<>();
  private long lastAdmitted;

  Clients(Shared shared, Turn turn, Router router) {
    this.shared = shared;
    this.turn = turn;
    this.router = router;
    lastAdmitted = turn.now();
    budget = new Budget(shared.buffered(), this::limits);
  }

  void accept(NetSocket socket, Address listener) {
    socket.exceptionHandler(ignored -> {});
    if (shared.connections().incrementAndGet() > limits().maxConnections()) {
      disconnected();
      tally.add(ClientCount.REJECTED, 1);
      socket.end(Buffer.buffer("ERROR Too many open connections\r\n"));
      return;
    }
    ChannelHandlerContext vertx = ((NetSocketInternal) socket).channelHandlerContext();
    if (!shared.door().guard(vertx.pipeline(), listener, tally)) {
      disconnected();
      tally.add(ClientCount.REJECTED, 1);
      socket.close();
      return;
    }
    tally.add(ClientCount.ACCEPTED, 1);
    turn.tick();
    ClientConnection client = new ClientConnection(this, turn);
    connected.add(client);
    vertx.channel().config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    Turn.adopt(vertx.channel());
    vertx.channel().config().setWriteBufferWaterMark(UNSENT);
    vertx.pipeline().addBefore(vertx.name(), "memcached", client);
    socket.shutdownHandler(grace -> client.finish());
  }

  Pipeline pipeline(ClientConnection client) {
    return new Pipeline(router, budget, shared.statistics(), client);
  }

  void disconnected() {
    shared.connections().decrementAndGet();
  }

  /** Lets go of a client that has closed and whose commands have all finished. */
  void forget(ClientConnection client) {
    connected.remove(client);
  }

  /** Notes a client that waits for memory to read a value into. */
  void starved(ClientConnection client) {
    starved.add(client);
  }

  /** Long lines can outgrow the heap between two sweeps, so they are checked as they grow. */
  void gathered(ClientConnection client) {
    if (budget.excess() > 0 && client.held() > excessShare()) {
      evict(client);
    }
  }

  boolean isIdle() {
    return connected.isEmpty();
  }

  /**
   * Lets waiting clients try again. When memory is short, closes the clients that hold much and
   * have stalled; and past the limit, those that hold the most.
   */
  void sweep() {
    starved.forEach(ClientConnection::wake);
    starved.clear();
    if (!budget.isTight()) {
      return;
    }
    for (ClientConnection client : List.copyOf(connected)) {
      if (hasStalled(client)) {
        evict(client);
      }
    }
    long excess = budget.excess();
    if (excess > 0) {
      PriorityQueue<ClientConnection> largest =
          new PriorityQueue<>(Comparator.comparingLong(client -> -client.held()));
      connected.stream().filter(client -> client.held() > excessShare()).forEach(largest::add);
      while (excess > 0 && !largest.isEmpty()) {
        excess -= largest.element().held();
        evict(largest.remove());
      }
    }
  }

  @Override
  public Limits limits() {
    return shared.config().get().limits();
  }

  @Override
  public boolean allowsFlush() {
    return shared.config().get().flushAll();
  }

  @Override
  public boolean admits(int bytes) {
    boolean admitted = budget.admits(bytes);
    if (admitted && bytes > Budget.ALLOWANCE) {
      lastAdmitted = turn.now();
    }
    return admitted;
  }

  /**
   * A client that waits for memory is not at fault, but what it has sent so far takes memory too.
   * So enough of them can block each other for good, and they go once the line has stopped moving.
   */
  private boolean hasStalled(ClientConnection client) {
    return client.isStarved()
        ? Math.min(client.quietFor(), turn.now() - lastAdmitted) > 2 * STALLED
        : client.quietFor() > STALLED && client.held() > Budget.ALLOWANCE;
  }

  /**
   * An even share of the total. The excess may be another loop's, so those within it are spared.
   */
  private long excessShare() {
    return limits().totalBuffer() / Math.max(1, shared.connections().get());
  }

  private void evict(ClientConnection client) {
    LOG.log(
        System.Logger.Level.WARNING,
        "closing a client that holds {0} bytes, as limits.total_buffer is running out",
        client.held());
    tally.add(ClientCount.EVICTED, 1);
    client.evict();
  }
}
