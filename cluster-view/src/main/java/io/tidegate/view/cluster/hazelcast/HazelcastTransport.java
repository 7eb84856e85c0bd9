package io.tidegate.view.cluster.hazelcast;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import com.hazelcast.client.HazelcastClient;
import com.hazelcast.core.HazelcastInstance;
import io.tidegate.config.Address;
import io.tidegate.config.ClusterConfig;
import io.tidegate.view.cluster.Transport;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a Hazelcast member or light client running, on a thread of its own, and sends through it.
 * Joining can take seconds, and meanwhile there are no members. Safe for any thread.
 */
public final class HazelcastTransport implements Transport, AutoCloseable {
  private static final System.Logger LOG = System.getLogger(HazelcastTransport.class.getName());
  private static final int OUTBOX = 65_536;
  private static final long REFRESH_MILLIS = 100;
  private static final long RETRY_MILLIS = 1000;
  private static final long FAREWELL_MILLIS = 500;

  private final ClusterConfig config;
  private final Supplier<List<InetSocketAddress>> members;
  private final BlockingQueue<Delivery> outbox = new ArrayBlockingQueue<>(OUTBOX);
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile Consumer<byte[]> receiver = bytes -> {};
  private volatile @Nullable Session session;
  private volatile @Nullable String failure;
  private volatile boolean closed;

  /**
   * Starts nothing yet.
   *
   * @param members resolves {@code cluster.members}; it may block
   */
  public HazelcastTransport(ClusterConfig config, Supplier<List<InetSocketAddress>> members) {
    this.config = config;
    this.members = members;
  }

  /** Begins to join. Throws if a member's address can't be bound. */
  public void start(Consumer<byte[]> inbox) throws IOException {
    receiver = inbox;
    if (isMember()) {
      try (ServerSocket trial = new ServerSocket()) {
        trial.setReuseAddress(true);
        trial.bind(socket(config.bind()));
      } catch (IOException e) {
        throw new IOException(
            "can't listen on %s for the cluster: %s; check cluster.bind"
                .formatted(config.bind(), e.getMessage()),
            e);
      }
    }
    new ThreadFactoryBuilder()
        .setDaemon(true)
        .setNameFormat("tidegate-hazelcast")
        .build()
        .newThread(this::run)
        .start();
  }

  /** Why it could not join at the last attempt, or null. */
  public @Nullable String failure() {
    return failure;
  }

  @Override
  public String self() {
    Session current = session;
    return current == null ? "" : current.self();
  }

  @Override
  public List<String> members() {
    Session current = session;
    return current == null ? List.of() : current.members();
  }

  @Override
  public void send(String to, byte[] message) {
    if (session != null && !outbox.offer(new Delivery(to, message))) {
      LOG.log(Level.DEBUG, "Dropped a message, since too many wait");
    }
  }

  @Override
  public void rejoin() {
    if (session != null) {
      LOG.log(Level.INFO, "joining the cluster anew");
      session = null;
    }
  }

  /** Sends what waits, and leaves. */
  @Override
  public void close() {
    closed = true;
    if (session != null && !Uninterruptibles.awaitUninterruptibly(ended, 3, TimeUnit.SECONDS)) {
      LOG.log(Level.WARNING, "stopping before the cluster has been told");
    }
  }

  private void run() {
    try {
      while (!closed) {
        try {
          serve(join());
        } catch (RuntimeException e) {
          String why = "it cannot join the cluster: " + e.getMessage();
          LOG.log(why.equals(failure) ? Level.DEBUG : Level.WARNING, "{0}", why);
          failure = why;
          TimeUnit.MILLISECONDS.sleep(RETRY_MILLIS);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      ended.countDown();
    }
  }

  private Session join() {
    // Finding nobody for want of DNS must not pass for being the first.
    if (members.get().isEmpty()) {
      throw new IllegalStateException("no name in cluster.members resolves");
    }
    failure = null;
    HazelcastInstance instance =
        isMember()
            ? Handshakes.member(
                Lockdown.member(
                    config.name(),
                    socket(config.bind()),
                    socket(config.advertise()),
                    members,
                    this::deliver))
            : HazelcastClient.newHazelcastClient(
                Lockdown.client(config.name(), members, this::deliver));
    try {
      return new Session(instance, isMember());
    } catch (RuntimeException e) {
      instance.getLifecycleService().terminate();
      throw e;
    }
  }

  private void serve(Session current) throws InterruptedException {
    outbox.clear();
    session = current;
    Future<?> last = null;
    long refreshedAt = System.nanoTime();
    try {
      while (current.equals(session) && current.isRunning() && !(closed && outbox.isEmpty())) {
        Delivery next = outbox.poll(REFRESH_MILLIS, TimeUnit.MILLISECONDS);
        try {
          if (System.nanoTime() - refreshedAt >= TimeUnit.MILLISECONDS.toNanos(REFRESH_MILLIS)) {
            refreshedAt = System.nanoTime();
            current.refresh();
          }
          last = next == null ? last : current.send(next.to(), next.bytes());
        } catch (RuntimeException e) {
          LOG.log(Level.DEBUG, "Dropped a message", e);
        }
      }
      if (closed && last != null) {
        last.get(FAREWELL_MILLIS, TimeUnit.MILLISECONDS);
      }
    } catch (ExecutionException | TimeoutException e) {
      LOG.log(Level.DEBUG, "The last message may not have arrived", e);
    } finally {
      session = null;
      current.close();
    }
  }

  /** What was meant for an earlier id would look like a forgery. */
  private void deliver(Delivery delivery) {
    if (delivery.to().equals(self())) {
      receiver.accept(delivery.bytes());
    }
  }

  private boolean isMember() {
    return config.role() == ClusterConfig.Role.MEMBER;
  }

  /** Without its name, since Hazelcast tells members apart by how their addresses are spelt. */
  private static InetSocketAddress socket(Address address) {
    try {
      InetAddress ip = InetAddress.getByAddress(InetAddress.getByName(address.host()).getAddress());
      return new InetSocketAddress(
          InetAddress.getByAddress(ip.getHostAddress(), ip.getAddress()), address.port());
    } catch (IOException e) {
      throw new UncheckedIOException(address.host() + " does not resolve", e);
    }
  }
}
