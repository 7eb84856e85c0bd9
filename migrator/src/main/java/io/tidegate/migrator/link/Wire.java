package io.tidegate.migrator.link;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/**
 * A buffered, blocking byte stream to a node, and the only place where the control plane makes a
 * socket. It waits on a selector because Unix sockets have no timeouts of their own.
 */
final class Wire {
  private static final System.Logger LOG = System.getLogger(Wire.class.getName());
  private static final int BUFFER_BYTES = 64 * 1024;

  private final Supplier<@Nullable SocketAddress> resolver;
  private final Access access;
  private final Duration timeout;
  private final ByteBuffer in = ByteBuffer.allocate(BUFFER_BYTES).flip();
  private ByteBuffer out = ByteBuffer.allocate(256);
  private @Nullable SelectionKey key;
  private @Nullable Stream stream;
  private boolean closed;

  /** Blocks until it has written all, or read something; -1 is the end. */
  interface Stream {
    void write(ByteBuffer data) throws IOException;

    int read(ByteBuffer into) throws IOException;
  }

  Wire(Supplier<@Nullable SocketAddress> resolver, Access access, Duration timeout) {
    this.access = access;
    this.resolver = resolver;
    this.timeout = timeout;
  }

  SocketAddress peer() throws IOException {
    stream();
    return ((SocketChannel) requireNonNull(key).channel()).getRemoteAddress();
  }

  Wire put(String text) {
    return put(text.getBytes(ISO_8859_1));
  }

  Wire put(byte[] bytes) {
    if (out.remaining() < bytes.length) {
      out = ByteBuffer.allocate(2 * out.position() + bytes.length).put(out.flip());
    }
    out.put(bytes);
    return this;
  }

  int unsent() {
    return out.position();
  }

  void send() throws IOException {
    stream().write(out.flip());
    out.clear();
  }

  /** The next line, a char for each byte, without its LF or CRLF. */
  String line() throws IOException {
    byte[] bytes = in.array();
    while (true) {
      int from = in.position();
      for (int at = from; at < in.limit(); at++) {
        if (bytes[at] == '\n') {
          in.position(at + 1);
          int end = at > from && bytes[at - 1] == '\r' ? at - 1 : at;
          return new String(bytes, from, end - from, ISO_8859_1);
        }
      }
      if (in.remaining() == BUFFER_BYTES) {
        throw new ProtocolException("it sent a line of over " + BUFFER_BYTES + " bytes");
      }
      receive();
    }
  }

  /** Reads a data block and its CRLF. With no array to take it, the block is skipped. */
  void block(int length, byte @Nullable [] into) throws IOException {
    int done = 0;
    while (done < length) {
      if (!in.hasRemaining()) {
        receive();
      }
      int count = Math.min(in.remaining(), length - done);
      if (into != null) {
        in.get(in.position(), into, done, count);
      }
      in.position(in.position() + count);
      done += count;
    }
    if (!line().isEmpty()) {
      throw new ProtocolException("it sent a value longer than it announced");
    }
  }

  synchronized void close() {
    closed = true;
    if (key != null) {
      try {
        key.selector().close();
        key.channel().close();
      } catch (IOException e) {
        LOG.log(Level.DEBUG, "Closing a link failed", e);
      }
    }
  }

  private void receive() throws IOException {
    int count = stream().read(in.compact());
    in.flip();
    if (count < 0) {
      throw new EOFException("it closed the connection");
    }
  }

  private Stream stream() throws IOException {
    if (stream == null) {
      try {
        enter(new Plain(connect()));
      } catch (IOException | RuntimeException e) {
        // A link that is half set up must never carry a command.
        if (key != null) {
          close();
        }
        throw e;
      }
    }
    return requireNonNull(stream);
  }

  private void enter(Stream socket) throws IOException {
    Supplier<SSLEngine> tls = access.tls();
    Stream entered = tls == null ? socket : new TlsStream(tls.get(), socket);
    stream = entered;
    if (access.login() != null) {
      entered.write(US_ASCII.encode(Access.KNOCK));
      if (Access.isChallenge(line())) {
        entered.write(ByteBuffer.wrap(access.loginCommand()));
        access.checkLogin(line());
      }
    }
  }

  private SocketChannel connect() throws IOException {
    SocketAddress address = resolver.get();
    if (address == null || (address instanceof InetSocketAddress ip && ip.isUnresolved())) {
      throw new UnknownHostException("its name has not resolved");
    }
    SocketChannel channel = open(address instanceof InetSocketAddress);
    if (!channel.connect(address)) {
      while (!channel.finishConnect()) {
        await(SelectionKey.OP_CONNECT);
      }
    }
    return channel;
  }

  private synchronized SocketChannel open(boolean tcp) throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    SocketChannel channel =
        tcp ? SocketChannel.open() : SocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      if (tcp) {
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
        // What is unsent when a link is given up must not reach the node later.
        channel.setOption(StandardSocketOptions.SO_LINGER, 0);
      }
      key = channel.configureBlocking(false).register(Selector.open(), 0);
      return channel;
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }

  private void await(int operation) throws IOException {
    SelectionKey waiting = requireNonNull(key);
    long deadline = System.nanoTime() + timeout.toNanos();
    try {
      waiting.interestOps(operation);
      long left = timeout.toMillis();
      while (waiting.selector().select(ready -> {}, Math.max(1, left)) == 0) {
        left = TimeUnit.NANOSECONDS.toMillis(deadline - System.nanoTime());
        if (Thread.currentThread().isInterrupted() || !waiting.isValid()) {
          throw new ClosedChannelException();
        }
        if (left <= 0) {
          throw new SocketTimeoutException("no answer in " + timeout.toMillis() + " ms");
        }
      }
    } catch (ClosedSelectorException | CancelledKeyException e) {
      throw new IOException("the link was closed", e);
    }
  }

  private final class Plain implements Stream {
    private final SocketChannel channel;

    Plain(SocketChannel channel) {
      this.channel = channel;
    }

    @Override
    public void write(ByteBuffer data) throws IOException {
      while (data.hasRemaining()) {
        if (channel.write(data) == 0) {
          await(SelectionKey.OP_WRITE);
        }
      }
    }

    @Override
    public int read(ByteBuffer into) throws IOException {
      int count = channel.read(into);
      while (count == 0) {
        await(SelectionKey.OP_READ);
        count = channel.read(into);
      }
      return count;
    }
  }
}
