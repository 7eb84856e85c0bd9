package io.tidegate.proxy.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.tidegate.proxy.protocol.Input;
import io.tidegate.proxy.protocol.Output;
import io.tidegate.proxy.protocol.Spares;
import io.tidegate.proxy.route.Loop;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;

/**
 * One event loop's clock and scratch space, and the work that waits for the end of its turn. Owned
 * by that loop.
 */
final class Turn implements Loop {
  private static final int SCRATCH = 128 << 10;

  /**
   * Vert.x's allocator keeps making and zeroing new chunks for large values, which costs a tenth of
   * their time. This one has one arena for each core, with chunks of 1 MB.
   */
  private static final ByteBufAllocator BUFFERS =
      new PooledByteBufAllocator(
          true, 0, Runtime.getRuntime().availableProcessors(), 8192, 7, 256, 64, false);

  final byte[] scratch = new byte[SCRATCH];
  final Output output = new Output(SCRATCH / 2);
  final Spares spares = new Spares();
  final Pacer pacer;

  private final EventLoop eventLoop;
  private final ArrayDeque<Backend> backends = new ArrayDeque<>();
  private final ArrayDeque<ClientConnection> clients = new ArrayDeque<>();
  private final Runnable end = this::end;
  private boolean scheduled;
  private long now = System.nanoTime();

  Turn(EventLoop eventLoop, Pacer pacer) {
    this.pacer = pacer;
    this.eventLoop = eventLoop;
  }

  /** Sets up the buffers of a socket that carries memcached's protocols. */
  static void adopt(Channel channel) {
    channel.config().setAllocator(BUFFERS);
    // A value that fits the scratch array is read in one call.
    channel.config().setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator(512, 2048, SCRATCH));
  }

  /** Reads the clock. Whatever handles an event calls this first. */
  void tick() {
    now = System.nanoTime();
  }

  @Override
  public long now() {
    return now;
  }

  @Override
  public long unixSeconds() {
    return System.currentTimeMillis() / 1000;
  }

  @Override
  public Runnable after(long nanos, Runnable task) {
    Runnable ticking =
        () -> {
          tick();
          task.run();
        };
    java.util.concurrent.Future<?> timer = eventLoop.schedule(ticking, nanos, TimeUnit.NANOSECONDS);
    return () -> timer.cancel(false);
  }

  /** Moves some of what a socket has read into an input. */
  void receive(ByteBuf data, int count, Input in) {
    int at = in.extend(count, scratch);
    data.readBytes(in.array(), at, count);
  }

  /** Queues bytes on a socket. They leave with its next flush. */
  @SuppressWarnings("FutureReturnValueIgnored") // A void promise reports through the pipeline.
  static void transmit(ChannelHandlerContext context, byte[] data, int length) {
    context.write(
        context.alloc().directBuffer(length).writeBytes(data, 0, length), context.voidPromise());
  }

  void flushLater(Backend backend) {
    backends.add(backend);
    schedule();
  }

  void flushLater(ClientConnection client) {
    clients.add(client);
    schedule();
  }

  private void schedule() {
    if (!scheduled) {
      scheduled = true;
      // Tasks run once the loop has handled all the sockets that were ready.
      eventLoop.execute(end);
    }
  }

  /** Nodes come first, so that they work while the clients are written to. */
  private void end() {
    tick();
    try {
      flushBackends();
      for (int n = clients.size(); n > 0; n--) {
        clients.remove().flush();
      }
      flushBackends();
      pacer.endTurn();
    } finally {
      scheduled = false;
      if (!backends.isEmpty() || !clients.isEmpty()) {
        schedule();
      }
    }
  }

  private void flushBackends() {
    for (int n = backends.size(); n > 0; n--) {
      backends.remove().flush();
    }
  }
}
