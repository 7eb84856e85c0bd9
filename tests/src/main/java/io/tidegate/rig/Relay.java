package io.tidegate.rig;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tidegate.config.Address;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A loopback TCP relay that stands in front of a node and plays a bad network. Faults apply at
 * once, to old and new connections, until {@link #heal}. Any thread may call it.
 */
public final class Relay implements AutoCloseable {
  private static final long POLL_NANOS = 1_000_000;

  private final Address address;
  private final Address target;
  private final ServerSocket server;
  private final Set<Link> links = ConcurrentHashMap.newKeySet();
  private final AtomicLong getLines = new AtomicLong();
  private final AtomicLong connections = new AtomicLong();
  private final AtomicLong replyBudget = new AtomicLong(Long.MAX_VALUE);
  private final AtomicReference<@Nullable String> resetAfter = new AtomicReference<>();
  private volatile UnaryOperator<String> filter = UnaryOperator.identity();
  private volatile UnaryOperator<String> replyFilter = UnaryOperator.identity();
  private volatile boolean cut;
  private volatile boolean held;
  private volatile long delayNanos;
  private volatile int fragment = Integer.MAX_VALUE;

  private Relay(Address address, Address target) throws IOException {
    this.address = address;
    this.target = target;
    server = new ServerSocket(address.port(), 1024, InetAddress.getByName(address.host()));
  }

  /** Listens on a free port, for a node that speaks the text or meta protocol over TCP. */
  public static Relay to(Address target) {
    try {
      Relay relay = new Relay(FreePorts.address(), target);
      spawn(relay::accept);
      return relay;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Address address() {
    return address;
  }

  /** Resets every connection, and each new one. The node keeps its items. */
  public void cut() {
    cut = true;
    reset();
  }

  /** Delivers nothing either way. As after a real partition, what was sent arrives on healing. */
  public void blackHole() {
    held = true;
  }

  /** Holds up each burst of bytes, in each direction, for this long. */
  public void delay(Duration delay) {
    delayNanos = delay.toNanos();
  }

  /** Sends replies in pieces of at most this many bytes. */
  public void fragment(int bytes) {
    fragment = bytes;
  }

  /** Delivers this many more bytes of replies, and holds the rest. */
  public void stallRepliesAfter(long bytes) {
    replyBudget.set(bytes);
  }

  /** Resets the connections that are open now. */
  public void reset() {
    links.forEach(Link::abort);
  }

  /** Once: delivers the next request line with this prefix, and resets in place of the reply. */
  public void resetAfter(String prefix) {
    resetAfter.set(prefix);
  }

  /** Passes each line bound for the node, with its line end, through a function that may block. */
  public void filter(UnaryOperator<String> lines) {
    filter = lines;
  }

  /** Passes each burst of reply bytes through a function. A short reply comes in one burst. */
  public void filterReplies(UnaryOperator<String> bursts) {
    replyFilter = bursts;
  }

  /** Ends every fault. */
  public void heal() {
    cut = false;
    held = false;
    delayNanos = 0;
    fragment = Integer.MAX_VALUE;
    replyBudget.set(Long.MAX_VALUE);
    resetAfter.set(null);
    filter = UnaryOperator.identity();
    replyFilter = UnaryOperator.identity();
  }

  /** How many {@code get} and {@code gets} lines were sent to the node: its read transactions. */
  public long getLines() {
    return getLines.get();
  }

  /** How many connections were ever relayed. */
  public long connections() {
    return connections.get();
  }

  /** How many connections are open now. */
  public int open() {
    return links.size();
  }

  @Override
  public void close() {
    closeQuietly(server);
    cut();
  }

  private void accept() {
    while (!server.isClosed()) {
      try {
        Link link = new Link(server.accept());
        spawn(() -> link.run(link::relayRequests));
      } catch (IOException e) {
        closeQuietly(server);
      }
    }
  }

  private static void spawn(Runnable task) {
    Thread thread = new Thread(task, "rig-relay");
    thread.setDaemon(true);
    thread.start();
  }

  private static void closeQuietly(Closeable socket) {
    try {
      socket.close();
    } catch (IOException e) {
      System.getLogger(Relay.class.getName()).log(System.Logger.Level.DEBUG, "close failed", e);
    }
  }

  private interface Pump {
    void run() throws IOException;
  }

  /** One relayed connection, with a thread for each direction. */
  private final class Link {
    private final Socket client;
    private final Socket node = new Socket();
    private volatile boolean doomed;

    Link(Socket client) {
      this.client = client;
    }

    void run(Pump pump) {
      try {
        pump.run();
      } catch (IOException broken) {
        abort();
      }
    }

    void relayRequests() throws IOException {
      links.add(this);
      client.setTcpNoDelay(true);
      client.setSoLinger(true, 0);
      if (cut) {
        abort();
        return;
      }
      node.setTcpNoDelay(true);
      node.connect(new InetSocketAddress(target.host(), target.port()));
      connections.incrementAndGet();
      spawn(() -> run(this::relayReplies));
      byte[] buffer = new byte[1 << 16];
      StringBuilder pending = new StringBuilder();
      for (int n = receive(client, buffer); n >= 0; n = receive(client, buffer)) {
        pending.append(new String(buffer, 0, n, ISO_8859_1));
        StringBuilder out = new StringBuilder();
        int from = 0;
        for (int end = pending.indexOf("\n"); end >= 0; end = pending.indexOf("\n", from)) {
          out.append(inspect(pending.substring(from, end + 1)));
          from = end + 1;
        }
        pending.delete(0, from);
        node.getOutputStream().write(out.toString().getBytes(ISO_8859_1));
      }
      node.shutdownOutput();
    }

    private String inspect(String line) {
      if (line.startsWith("get ") || line.startsWith("gets ")) {
        getLines.incrementAndGet();
      }
      String prefix = resetAfter.get();
      if (prefix != null && line.startsWith(prefix) && resetAfter.compareAndSet(prefix, null)) {
        doomed = true;
      }
      return filter.apply(line);
    }

    private void relayReplies() throws IOException {
      byte[] buffer = new byte[1 << 16];
      for (int n = receive(node, buffer); n >= 0 && !doomed; n = receive(node, buffer)) {
        deliver(replyFilter.apply(new String(buffer, 0, n, ISO_8859_1)).getBytes(ISO_8859_1));
      }
      client.setSoLinger(doomed, 0);
      abort();
    }

    private void deliver(byte[] bytes) throws IOException {
      OutputStream out = client.getOutputStream();
      for (int at = 0; at < bytes.length; ) {
        holdWhile(() -> replyBudget.get() <= 0);
        long allowed = Math.max(0, Math.min(fragment, replyBudget.get()));
        int piece = (int) Math.min(bytes.length - at, allowed);
        replyBudget.addAndGet(-piece);
        out.write(bytes, at, piece);
        at += piece;
        if (at < bytes.length) {
          LockSupport.parkNanos(1); // Lets the reader see this piece alone.
        }
      }
    }

    private int receive(Socket from, byte[] buffer) throws IOException {
      int count = from.getInputStream().read(buffer);
      long start = System.nanoTime();
      holdWhile(() -> held || System.nanoTime() - start < delayNanos);
      return count;
    }

    private void holdWhile(BooleanSupplier condition) throws IOException {
      while (condition.getAsBoolean()) {
        if (client.isClosed()) {
          throw new IOException("reset while held");
        }
        LockSupport.parkNanos(POLL_NANOS);
      }
    }

    void abort() {
      closeQuietly(client);
      closeQuietly(node);
      links.remove(this);
    }
  }
}
