package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.view.Layout;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** All that a coordinator knows of the world: threads, time and nodes. It owns and closes it. */
public interface Environment extends AutoCloseable {
  /**
   * Real threads, clocks and sockets, for one pool.
   *
   * @param resolver gives the socket address of a host and port without blocking, or null if the
   *     name has not resolved yet. It is not asked about Unix sockets
   * @param access gives the TLS and the login that a node wants
   * @param clientLatency see {@link #clientLatency}
   */
  static Environment system(
      String pool,
      Function<Address, @Nullable SocketAddress> resolver,
      Function<Address, Access> access,
      DoubleSupplier clientLatency) {
    return new SystemEnvironment(pool, resolver, access, clientLatency);
  }

  Scheduler control();

  /** Runs jobs, which block. It is given the next only when the last has ended. */
  Executor worker();

  /** Runs probes, which block. It is given one for each node at a time. */
  Executor probes();

  /** A new link to the node. Does not block: the link connects on first use. */
  NodeLink link(Address node, Duration timeout);

  /** The node by its IP address, if that is known, so that two spellings of it are equal. */
  default Address resolved(Address node) {
    return node;
  }

  /** Builds a layout, which takes milliseconds or more. One that was built before will do. */
  default Layout layout(Layout.Spec spec) {
    return new Layout(spec);
  }

  /** Blocks a job. */
  void sleep(Duration time);

  long unixSeconds();

  /** The mean latency of recent client requests, in seconds; 0 or NaN if there were none. */
  double clientLatency();

  @Override
  void close();
}
