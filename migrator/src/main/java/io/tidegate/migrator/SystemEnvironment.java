package io.tidegate.migrator;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.tidegate.config.Address;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.SocketLink;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The environment of a running proxy. Once closed, it drops the tasks it is given. */
final class SystemEnvironment implements Environment, Scheduler {
  private static final System.Logger LOG = System.getLogger(SystemEnvironment.class.getName());

  private final Function<Address, @Nullable SocketAddress> resolver;
  private final Function<Address, Access> access;
  private final DoubleSupplier clientLatency;
  private final ScheduledExecutorService control;
  private final ExecutorService blocking;
  private final long origin = System.nanoTime();

  SystemEnvironment(
      String pool,
      Function<Address, @Nullable SocketAddress> resolver,
      Function<Address, Access> access,
      DoubleSupplier clientLatency) {
    this.access = access;
    this.resolver = resolver;
    this.clientLatency = clientLatency;
    control = Executors.newSingleThreadScheduledExecutor(threads(pool + "-control"));
    // A thread for each probe in flight, so that a stalled node delays no other's.
    blocking = Executors.newCachedThreadPool(threads(pool + "-link"));
  }

  private static ThreadFactory threads(String name) {
    return new ThreadFactoryBuilder()
        .setDaemon(true)
        .setNameFormat("tidegate-" + name.replace("%", "%%") + "-%d")
        .build();
  }

  @Override
  public Scheduler control() {
    return this;
  }

  @Override
  public void execute(Runnable task) {
    schedule(Duration.ZERO, task);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own failure.
  public void schedule(Duration delay, Runnable task) {
    try {
      control.schedule(() -> runLogged(task), delay.toNanos(), TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException e) {
      LOG.log(Level.TRACE, "Dropped a task after closing", e);
    }
  }

  private static void runLogged(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      LOG.log(Level.ERROR, "A coordinator task failed", e);
    }
  }

  @Override
  public Duration now() {
    return Duration.ofNanos(System.nanoTime() - origin);
  }

  @Override
  public Executor worker() {
    return blocking;
  }

  @Override
  public Executor probes() {
    return blocking;
  }

  @Override
  public NodeLink link(Address node, Duration timeout) {
    return SocketLink.to(node, resolver, access.apply(node), timeout);
  }

  @Override
  public Address resolved(Address node) {
    return !node.isUnix() && resolver.apply(node) instanceof InetSocketAddress ip
        ? new Address(ip.getAddress().getHostAddress(), ip.getPort())
        : node;
  }

  @Override
  public void sleep(Duration time) {
    try {
      TimeUnit.NANOSECONDS.sleep(time.toNanos());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    }
  }

  @Override
  public long unixSeconds() {
    return Instant.now().getEpochSecond();
  }

  @Override
  public double clientLatency() {
    return clientLatency.getAsDouble();
  }

  @Override
  public void close() {
    control.shutdownNow();
    // Not interrupted: a cancelled job still takes back its claims.
    blocking.shutdown();
  }
}
