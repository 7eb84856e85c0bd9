package io.tidegate.bench;

import io.tidegate.config.Address;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A load generator: one thread, and one batch of requests in flight on each connection.
 *
 * <p>It may share a core with the nodes, so whatever it spends is taken from them. A batch costs
 * one write and usually one read, through two direct buffers that all connections share, and
 * allocates nothing.
 */
final class Load implements AutoCloseable {
  private static final long STALL_MILLIS = 30_000;
  private static final int BUFFER_BYTES = 1 << 20;

  private final Selector selector = Selector.open();
  private final ByteBuffer in = ByteBuffer.allocateDirect(1 << 18);
  private final ByteBuffer out = ByteBuffer.allocateDirect(BUFFER_BYTES);
  private final Consumer<SelectionKey> onReady = this::serve;
  private final List<Connection> connections = new ArrayList<>();
  private final ArrayDeque<Connection> idle = new ArrayDeque<>();
  private Tally tally = new Tally();
  private int busy;

  /** Until when a connection sends its next batch as soon as the last is answered. */
  private long repeatUntil;

  Load(Address address, int count, Supplier<Client> clients) throws IOException {
    try {
      for (int i = 0; i < count; i++) {
        var channel = SocketChannel.open(new InetSocketAddress(address.host(), address.port()));
        connections.add(new Connection(channel, clients.get()));
      }
    } catch (IOException e) {
      close();
      throw e;
    }
  }

  /** Runs clients that come to an end of their own. */
  static Sample toEnd(Address address, int count, Supplier<Client> clients) throws IOException {
    try (Load load = new Load(address, count, clients)) {
      return load.closedLoop(Integer.MAX_VALUE);
    }
  }

  /** Keeps every connection busy for this long, or until its client has no more to say. */
  Sample closedLoop(double seconds) throws IOException {
    tally = new Tally();
    long start = tally.start;
    repeatUntil = start + (long) (seconds * 1e9);
    for (Connection connection : connections) {
      connection.send(System.nanoTime());
    }
    return finish();
  }

  /**
   * Sends batches at random moments, at a mean rate. Latency counts from when a batch was due, so a
   * stall is charged for every batch that it delays.
   */
  @SuppressWarnings("ThreadPriorityCheck") // Polling must give way to nodes on the same core.
  Sample openLoop(double seconds, double perSecond) throws IOException {
    tally = new Tally();
    SplittableRandom random = new SplittableRandom(1);
    long start = tally.start;
    long end = start + (long) (seconds * 1e9);
    repeatUntil = start;
    idle.addAll(connections);
    for (long due = start; due - end < 0; ) {
      if (idle.isEmpty()) {
        await();
      } else if (System.nanoTime() - due >= 0) {
        idle.remove().send(due);
        due += (long) (random.nextExponential() * 1e9 / perSecond);
      } else if (due - System.nanoTime() > 1_200_000) {
        selector.select(onReady, 1);
      } else if (selector.selectNow(onReady) == 0) {
        // A selector's timeout is in whole milliseconds, so the rest of the wait is polled.
        Thread.yield();
      }
    }
    return finish();
  }

  private Sample finish() throws IOException {
    while (busy > 0) {
      await();
    }
    idle.clear();
    return tally.sample();
  }

  private void await() throws IOException {
    if (selector.select(onReady, STALL_MILLIS) == 0) {
      throw new SocketTimeoutException("no reply in " + STALL_MILLIS + " ms");
    }
  }

  private void serve(SelectionKey key) {
    Connection connection = (Connection) key.attachment();
    try {
      if (key.isWritable()) {
        connection.write(connection.unsent);
      }
      if (key.isReadable()) {
        connection.read();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    selector.close();
    for (Connection connection : connections) {
      connection.channel.close();
    }
  }

  private final class Connection {
    final SocketChannel channel;
    final SelectionKey key;
    final Client client;
    ByteBuffer unsent = ByteBuffer.allocate(0);
    byte[] unread = new byte[0];
    int unreadLength;
    long due;

    Connection(SocketChannel channel, Client client) throws IOException {
      this.channel = channel;
      this.client = client;
      channel.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
      key = channel.register(selector, SelectionKey.OP_READ, this);
    }

    void send(long due) throws IOException {
      this.due = due;
      tally.due = due;
      client.request(out.clear(), tally);
      if (out.position() > 0) {
        busy++;
        write(out.flip());
      }
    }

    void write(ByteBuffer bytes) throws IOException {
      channel.write(bytes);
      if (bytes.hasRemaining()) {
        unsent = ByteBuffer.allocate(bytes.remaining()).put(bytes).flip();
        key.interestOps(SelectionKey.OP_READ | SelectionKey.OP_WRITE);
      } else {
        key.interestOps(SelectionKey.OP_READ);
      }
    }

    void read() throws IOException {
      if (channel.read(in.clear().put(unread, 0, unreadLength)) < 0) {
        throw new EOFException("the server closed a connection");
      }
      boolean answered = client.reply(in.flip(), tally);
      unreadLength = in.remaining();
      if (answered && unreadLength > 0) {
        throw Text.unexpected(in);
      }
      if (unreadLength > unread.length) {
        unread = new byte[2 * unreadLength];
      }
      in.get(unread, 0, unreadLength);
      if (answered) {
        busy--;
        long now = System.nanoTime();
        tally.latency.recordValue(now - due);
        if (now - repeatUntil < 0) {
          send(now);
        } else {
          idle.add(this);
        }
      }
    }
  }
}
