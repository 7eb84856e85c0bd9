package io.tidegate.proxy.net;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.tidegate.config.Address;
import io.tidegate.proxy.metrics.Histogram;
import io.tidegate.proxy.metrics.NodeCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.protocol.CasOffset;
import io.tidegate.proxy.protocol.Conversation;
import io.tidegate.proxy.protocol.Input;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.OutOfStepException;
import io.tidegate.proxy.protocol.Output;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.route.Node;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.security.Tls;
import io.vertx.core.internal.net.NetSocketInternal;
import io.vertx.core.net.NetSocket;
import io.vertx.core.net.SocketAddress;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's connection to one node. It connects when there is something to send. After a
 * timeout or a failed connect it reports the node, and refuses calls for a moment rather than let
 * each wait for the same timeout; the coordinator decides when the node is back.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A close that fails leaves nothing to do.
final class Backend implements Node, Output.Sink {
  private static final long REFUSE_FOR = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long BUSY_BYTES = 4 << 20;

  /** Replies are parsed in steps, so that most of a large value can bypass the input. */
  private static final int PARSED_AT_ONCE = 4096;

  final Tally<NodeCount> tally = NodeCount.tally();

  private final Address address;
  private final Backends pool;
  private final Turn turn;
  private final Conversation conversation;

  /** Kept until the node leaves the view, so that a new IP address is not read before its purge. */
  private @Nullable SocketAddress endpoint;

  private @Nullable Link link;
  private long connection;
  private long lastAnswer;
  private long refusingUntil;
  private Reply refusal = Reply.failed("not connected");
  private long queuedBytes;
  private boolean dirty;
  private boolean asked;
  private boolean retired;

  Backend(Address address, Backends pool, Turn turn, LongSupplier maxValue) {
    this.address = address;
    this.pool = pool;
    this.turn = turn;
    Histogram latency = tally.latency(0);
    conversation =
        new Conversation(
            CasOffset.of(address),
            maxValue,
            turn.spares,
            queuedAt -> latency.record(turn.now() - queuedAt));
    endpoint = pool.endpoint(address);
    lastAnswer = turn.now();
    refusingUntil = turn.now();
  }

  @Override
  public Address address() {
    return address;
  }

  @Override
  public void get(Lookup lookup, int index) {
    asked = true;
    conversation.add(lookup, index, turn.now());
    flushLater();
  }

  @Override
  public void send(Request request, Consumer<Reply> replier) {
    conversation.add(request, replier, turn.now());
    queuedBytes += request.value().length;
    flushLater();
  }

  @Override
  public long connection() {
    return connection;
  }

  @Override
  public boolean isContacted() {
    return asked;
  }

  @Override
  public boolean isBusy() {
    ChannelHandlerContext context = link == null ? null : link.context;
    return queuedBytes + (context == null ? 0 : context.channel().bytesBeforeWritable())
        > BUSY_BYTES;
  }

  @Override
  public void write(byte[] data, int length) {
    Turn.transmit(requireNonNull(requireNonNull(link).context), data, length);
  }

  /** Runs at the end of a turn. */
  void flush() {
    dirty = false;
    asked = false;
    if (pool.isFenced() && conversation.hasWaiting()) {
      // These were routed under the lease, and the process may have been paused since.
      disconnect();
      failAll(PoolRoute.FENCED);
      return;
    }
    Link current = link;
    if (current == null) {
      if (conversation.hasWaiting()) {
        connect();
      }
    } else if (current.ready) {
      queuedBytes = 0;
      turn.output.open(this);
      tally.add(NodeCount.KEYS, conversation.writeTo(turn.output));
      turn.output.flush();
      requireNonNull(current.context).flush();
    }
  }

  /**
   * Fails the node if it has answered nothing for the whole timeout. A node that is working through
   * a long queue is alive, however long the last call waits.
   *
   * @param awakeSince when this loop last came back from a pause, which is no fault of the node's
   */
  void sweep(long timeout, long awakeSince) {
    if (conversation.isIdle()) {
      if (retired) {
        disconnect();
      }
      return;
    }
    long now = turn.now();
    long entering = link != null && !link.ready ? pool.entryAllowance() : 0;
    if (now - conversation.oldest() > timeout + entering
        && now - lastAnswer > timeout
        && now - awakeSince > timeout) {
      fail("no answer within " + TimeUnit.NANOSECONDS.toMillis(timeout) + " ms");
    }
  }

  /** Fails what is in flight, since the node is out of the view and must hold up no barrier. */
  void leave() {
    endpoint = null;
    refusingUntil = turn.now();
    disconnect();
    failAll(failure("it has left the view"));
  }

  /** Finishes what is in flight, and then closes for good. */
  void retire() {
    retired = true;
  }

  boolean isIdle() {
    return conversation.isIdle();
  }

  private void flushLater() {
    if (!dirty) {
      dirty = true;
      turn.flushLater(this);
    }
  }

  private void connect() {
    if (retired || turn.now() - refusingUntil < 0 || pool.isOut(address)) {
      failAll(refusal);
      return;
    }
    endpoint = endpoint == null ? pool.endpoint(address) : endpoint;
    if (endpoint == null) {
      fail("its name has not resolved");
      return;
    }
    Link attempt = new Link();
    link = attempt;
    pool.connect(address, endpoint).onComplete(attempt::connected, attempt::refused);
  }

  private void fail(String cause) {
    tally.add(NodeCount.FAILURES, 1);
    refusingUntil = turn.now() + REFUSE_FOR;
    refusal = failure(cause);
    disconnect();
    pool.suspect(address, cause);
    failAll(refusal);
  }

  private void failAll(Reply failure) {
    queuedBytes = 0;
    conversation.failAll(failure);
  }

  private Reply failure(String cause) {
    return Reply.failed(("node " + address + " failed: " + cause).replaceAll("[^ -~]", "?"));
  }

  private void disconnect() {
    Link old = link;
    link = null;
    connection++;
    if (old != null && old.context != null) {
      Channel channel = old.context.channel();
      if (channel.isOpen()) {
        // A reset discards what is still unsent, which would otherwise run at some later time.
        channel.config().setOption(ChannelOption.SO_LINGER, 0);
      }
      Tls.abort(old.context);
    }
  }

  /**
   * One attempt to connect, and then that connection. Its events count only while it is current.
   */
  private final class Link extends ChannelInboundHandlerAdapter {
    private final Input in = new Input();
    private @Nullable ChannelHandlerContext context;
    private boolean ready;

    void connected(NetSocket socket) {
      turn.tick();
      socket.exceptionHandler(ignored -> {});
      if (link != this) {
        socket.close();
        return;
      }
      tally.add(NodeCount.CONNECTS, 1);
      ChannelHandlerContext vertx = ((NetSocketInternal) socket).channelHandlerContext();
      Turn.adopt(vertx.channel());
      context = vertx.pipeline().addBefore(vertx.name(), "memcached", this).context(this);
      turn.output.open(Backend.this);
      conversation.greet(turn.output, turn.now(), this::greeted);
      turn.output.flush();
      context.flush();
    }

    void refused(Throwable cause) {
      turn.tick();
      if (link == this) {
        fail(String.valueOf(cause.getMessage()));
      }
    }

    @Override
    public void channelRead(ChannelHandlerContext ignored, Object message) {
      ByteBuf data = (ByteBuf) message;
      turn.tick();
      try {
        while (link == this && data.isReadable()) {
          if (in.remaining() == 0) {
            conversation.fill(data.readableBytes(), data::readBytes);
          }
          turn.receive(data, Math.min(data.readableBytes(), PARSED_AT_ONCE), in);
          if (conversation.read(in)) {
            lastAnswer = turn.now();
          }
        }
      } catch (OutOfStepException e) {
        lost(String.valueOf(e.getMessage()));
      } finally {
        data.release();
        in.release(turn.scratch);
      }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ignored) {}

    @Override
    public void channelInactive(ChannelHandlerContext own) {
      lost("the connection closed");
      own.fireChannelInactive();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ignored, Throwable cause) {
      if (!(cause instanceof IOException || cause.getCause() instanceof IOException)) {
        System.getLogger(Backend.class.getName())
            .log(System.Logger.Level.ERROR, "dropping the connection to " + address, cause);
      }
      lost(String.valueOf(cause.getMessage()));
    }

    private void greeted() {
      ready = true;
      flushLater();
    }

    private void lost(String cause) {
      turn.tick();
      if (link != this) {
        return;
      }
      if (!ready) {
        fail(cause);
        return;
      }
      tally.add(NodeCount.FAILURES, 1);
      disconnect();
      conversation.broke(failure(cause));
      flushLater();
    }
  }
}
