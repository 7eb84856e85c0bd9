package io.tidegate.proxy.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.tidegate.proxy.client.Budget;
import io.tidegate.proxy.client.Pipeline;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Decoder;
import io.tidegate.proxy.protocol.Input;
import io.tidegate.proxy.protocol.Output;
import io.tidegate.proxy.security.Tls;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One client's socket: feeds its {@link Pipeline}, and stops reading while that has enough. */
@SuppressWarnings(
    "FutureReturnValueIgnored") // A close or a write that fails ends in channelInactive.
final class ClientConnection extends ChannelInboundHandlerAdapter
    implements Pipeline.Client, Output.Sink {
  private static final System.Logger LOG = System.getLogger(ClientConnection.class.getName());
  private static final long LINGER = TimeUnit.SECONDS.toNanos(1);

  private final Clients clients;
  private final Turn turn;
  private final Pipeline pipeline;
  private final Input in = new Input();
  private ChannelHandlerContext context;
  private @Nullable Decoder decoder;

  /** The bytes of input, of a partial value and of unsent output that the pipeline counts. */
  private long counted;

  /** The bytes of output that had not left at the last look. */
  private long unsentAtLook;

  private long lastActive;
  private boolean waiting;
  private boolean woken;
  private boolean reading = true;
  private boolean unflushed;

  /** Whether no more input will be taken: the client hung up, or the proxy is stopping. */
  private boolean finishing;

  /** Whether input has been dropped. What follows it could be the middle of a value. */
  private boolean discarding;

  private boolean hangingUp;
  private boolean closed;

  @SuppressWarnings("NullAway.Init") // Netty gives the context before any event.
  ClientConnection(Clients clients, Turn turn) {
    this.clients = clients;
    this.turn = turn;
    pipeline = clients.pipeline(this);
    lastActive = turn.now();
  }

  @Override
  public void handlerAdded(ChannelHandlerContext added) {
    context = added;
  }

  @Override
  public void channelRead(ChannelHandlerContext ignored, Object message) {
    ByteBuf data = (ByteBuf) message;
    if (discarding) {
      data.release();
      return;
    }
    clients.tally.add(ClientCount.READ_BYTES, data.readableBytes());
    turn.tick();
    lastActive = turn.now();
    try {
      turn.receive(data, data.readableBytes(), in);
      advance();
    } finally {
      data.release();
      in.release(turn.scratch);
    }
    count();
    if (in.capacity() > Budget.ALLOWANCE) {
      clients.gathered(this);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ignored) {}

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext ignored) {
    if (isWritable()) {
      wake();
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ignored, Object event) {
    if (!(event instanceof ChannelInputShutdownEvent)) {
      context.fireUserEventTriggered(event);
    } else if (hangingUp) {
      context.close();
    } else {
      finish();
    }
  }

  /** Commands that have arrived still run, since a client need not wait for a {@code noreply}. */
  @Override
  public void channelInactive(ChannelHandlerContext ignored) {
    closed = true;
    clients.disconnected();
    finish();
    context.fireChannelInactive();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ignored, Throwable cause) {
    if (!(cause instanceof IOException)) {
      LOG.log(System.Logger.Level.ERROR, "closing a client connection after a fault", cause);
      discardInput();
    }
    context.close();
  }

  @Override
  public @Nullable Command nextCommand() {
    if (decoder == null && in.remaining() > 0) {
      decoder = Decoder.detect(in, clients);
    }
    return decoder == null ? null : decoder.next(in);
  }

  @Override
  public boolean isWritable() {
    return context.channel().isWritable() || !context.channel().isActive();
  }

  @Override
  public Output output() {
    turn.output.open(this);
    return turn.output;
  }

  @Override
  public void wake() {
    if (!woken) {
      woken = true;
      turn.flushLater(this);
    }
  }

  @Override
  public void write(byte[] data, int length) {
    if (!closed) {
      clients.tally.add(ClientCount.WRITTEN_BYTES, length);
      Turn.transmit(context, data, length);
      unflushed = true;
    }
  }

  /** Runs at the end of a turn: writes the replies that are ready, and starts more commands. */
  void flush() {
    woken = false;
    pipeline.write(output());
    turn.output.flush();
    if (unflushed) {
      unflushed = false;
      lastActive = turn.now();
      context.flush();
    }
    advance();
    in.release(turn.scratch);
    count();
    if (pipeline.isIdle() && (pipeline.hasEnded() || (finishing && !isStarved()))) {
      hangUp();
    }
  }

  /** Answers what has arrived, and then closes. */
  void finish() {
    finishing = true;
    wake();
  }

  /** Closes at once, to free what the client holds. */
  void evict() {
    discardInput();
    Tls.abort(context);
    wake();
  }

  long held() {
    return closed ? 0 : pipeline.held();
  }

  /** How long the client has neither sent nor taken anything, as far as it is known here. */
  long quietFor() {
    count();
    ChannelOutboundBuffer output = context.channel().unsafe().outboundBuffer();
    long unsent = output == null ? 0 : output.totalPendingWriteBytes() - output.currentProgress();
    if (unsent != unsentAtLook) {
      unsentAtLook = unsent;
      lastActive = turn.now();
    }
    return turn.now() - lastActive;
  }

  private void advance() {
    boolean wasStarved = isStarved();
    boolean wantsInput = pipeline.advance();
    if (wasStarved && !isStarved()) {
      lastActive = turn.now();
    }
    if (waiting == pipeline.isIdle()) {
      waiting = !waiting;
      turn.pacer.waits(waiting);
    }
    if (isStarved()) {
      clients.starved(this);
    }
    // With nothing left over, one more read is cheaper than stopping and starting the socket.
    boolean read = hangingUp || (!finishing && !isStarved() && (wantsInput || in.remaining() == 0));
    if (read != reading) {
      reading = read;
      context.channel().config().setAutoRead(read);
    }
  }

  /** Whether it has announced a value that there is no memory for. */
  boolean isStarved() {
    return decoder != null && decoder.isWaiting();
  }

  private void count() {
    ChannelOutboundBuffer unsent = context.channel().unsafe().outboundBuffer();
    long bytes = (long) in.capacity() + (decoder == null ? 0 : decoder.held());
    bytes += unsent == null ? 0 : unsent.totalPendingWriteBytes();
    pipeline.hold(bytes - counted);
    counted = bytes;
  }

  private void discardInput() {
    discarding = true;
    in.clear();
    decoder = null;
  }

  private void hangUp() {
    discardInput();
    count();
    if (closed) {
      clients.forget(this);
    } else if (!hangingUp) {
      hangingUp = true;
      context.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> closeGently());
    }
  }

  /** Closing a socket with unread input resets it, which could cost the client its last reply. */
  private void closeGently() {
    if (context.channel() instanceof DuplexChannel socket && !socket.isInputShutdown()) {
      Tls.shutdownOutput(socket);
      advance();
      turn.after(LINGER, context::close);
    } else {
      context.close();
    }
  }
}
