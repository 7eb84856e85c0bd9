package io.tidegate.proxy.discovery;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.DiscoveryConfig;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Follows one pool's source, on a thread of its own. Its methods are safe for any thread. */
public final class Discovery {
  private static final System.Logger LOG = System.getLogger(Discovery.class.getName());

  /** A pool that has no servers at all asks at least this often. */
  private static final Duration EAGER = Duration.ofMillis(500);

  private final PoolConfig pool;
  private final DiscoveryConfig config;
  private final Source source;
  private final Discoveries.Host host;
  private final Thread thread;
  private final CompletableFuture<List<Server>> first = new CompletableFuture<>();
  private volatile Debounce debounce = Debounce.NO_ANSWER;
  private volatile @Nullable List<Server> handedOut;
  private volatile @Nullable String error;

  /**
   * For operators.
   *
   * @param error why the last answer is ignored
   * @param pending an answer that the pool does not follow yet; empty if there is none
   */
  public record Status(String source, @Nullable String error, List<Address> pending) {}

  Discovery(PoolConfig pool, Discoveries.Host host) {
    this.pool = pool;
    this.host = host;
    config = requireNonNull(pool.discovery());
    source = new Source(config, host::resolve, host.access(pool, config.address()));
    thread = new Thread(this::follow, "tidegate-" + pool.name() + "-discovery");
    thread.setDaemon(true);
  }

  public Status status() {
    List<Server> latest = debounce.latest();
    return new Status(
        config.source(),
        error,
        latest == null || latest.equals(handedOut)
            ? List.of()
            : latest.stream().map(Server::address).toList());
  }

  void start() {
    thread.start();
  }

  void stop() {
    thread.interrupt();
  }

  /** Whether it would go about this pool in the same way. */
  boolean suits(PoolConfig other) {
    return config.equals(other.discovery()) && pool.access().equals(other.access());
  }

  /**
   * The servers that the pool should head for. Blocks only if the pool has never had any.
   *
   * @throws UncheckedIOException if it then gets no usable answer in time
   */
  List<Server> servers() {
    List<Server> wanted = wanted();
    if (wanted == null) {
      wanted = host.stored(pool.name());
    }
    if (wanted == null) {
      wanted = awaitFirst();
    }
    handedOut = wanted;
    return wanted;
  }

  /** Null while the pool is not running. */
  private @Nullable List<Server> wanted() {
    List<Server> steady = debounce.steady();
    List<Server> serving = host.serving(pool.name());
    return serving == null || steady == null ? serving : steady;
  }

  private List<Server> awaitFirst() {
    try {
      return first.get(config.startTimeout().toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UncheckedIOException("stopped", new IOException(e));
    } catch (ExecutionException | TimeoutException e) {
      throw new UncheckedIOException(
          "pool %s has no servers: %s: %s. Check the source, or raise discovery.start_timeout"
              .formatted(
                  pool.name(), config.source(), Objects.requireNonNullElse(error, "no answer")),
          new IOException(e));
    }
  }

  private void follow() {
    try {
      while (!Thread.currentThread().isInterrupted()) {
        ask();
        List<Server> given = handedOut;
        List<Server> wanted = wanted();
        if (given != null && wanted != null && !wanted.equals(given)) {
          host.changed();
        }
        long pause = config.refresh().toMillis();
        Thread.sleep(given == null ? Math.min(pause, EAGER.toMillis()) : pause);
      }
    } catch (InterruptedException stopped) {
      LOG.log(Level.DEBUG, "Pool {0}: no longer following {1}", pool.name(), config.source());
    }
  }

  private void ask() {
    try {
      List<Server> answer = usable(source.ask());
      debounce = debounce.after(answer, System.nanoTime(), config.debounce());
      if (error != null) {
        LOG.log(Level.INFO, "Pool {0}: {1} answers again", pool.name(), config.source());
      }
      error = null;
      first.complete(answer);
    } catch (IOException | RuntimeException e) {
      String why = Objects.requireNonNullElse(e.getMessage(), e.toString());
      if (!why.equals(error) && !Thread.currentThread().isInterrupted()) {
        LOG.log(Level.WARNING, "Pool {0}: ignoring {1}: {2}", pool.name(), config.source(), why);
      }
      debounce = Debounce.NO_ANSWER;
      error = why;
    }
  }

  private List<Server> usable(List<Address> nodes) throws IOException {
    if (nodes.size() < config.minServers() || nodes.size() > PoolConfig.MAX_SERVERS) {
      throw new IOException(
          "its answer has %d servers, but the pool needs from %d to %d"
              .formatted(nodes.size(), config.minServers(), PoolConfig.MAX_SERVERS));
    }
    if (!Collections.disjoint(nodes, host.listen())) {
      throw new IOException("its answer has the address where Tidegate itself listens");
    }
    // Not the placement's default name: a pool without stored state would move its keys unpurged.
    return nodes.stream().map(Server::at).toList();
  }
}
