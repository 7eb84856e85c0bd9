package io.tidegate.migrator;

import com.google.common.collect.Comparators;
import io.tidegate.config.Address;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.NodeStats;
import io.tidegate.view.View;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * One stretch of blocking work under one view, and its links to the nodes. Runs on the worker; the
 * control thread may {@link #cancel} it or {@link #abandon} a node.
 */
final class Job {
  /** Generous, because the probes notice a dead node first. */
  private static final Duration MIN_TIMEOUT = Duration.ofSeconds(5);

  /** A dump is silent while the node grows its hash table. */
  private static final Duration DUMP_TIMEOUT = Duration.ofMinutes(1);

  private static final Duration CRAWLER_PATIENCE = Duration.ofMinutes(2);
  private static final Duration NAP = Duration.ofMillis(50);

  final Pool pool;
  final View view;

  private final Map<Address, NodeLink> links = new ConcurrentHashMap<>();
  private final Set<Address> abandoned = ConcurrentHashMap.newKeySet();
  private volatile boolean cancelled;

  /** Something to do with a link. */
  interface Call<T> {
    T on(NodeLink link) throws IOException;
  }

  /** A node's link broke. */
  static final class NodeFailure extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final transient Address node;

    NodeFailure(Address node, IOException cause) {
      super(Pool.reason(cause), cause);
      this.node = node;
    }

    Address node() {
      return node;
    }
  }

  Job(Pool pool, View view) {
    this.pool = pool;
    this.view = view;
  }

  void cancel() {
    cancelled = true;
  }

  void abandon(Address node) {
    abandoned.add(node);
    NodeLink link = links.get(node);
    if (link != null) {
      link.close();
    }
  }

  /** Whether the job is no longer wanted, or its view is no longer current. */
  boolean isCancelled() {
    return cancelled || pool.view().epoch() != view.epoch() || !pool.agreement.isInCharge();
  }

  /** A safe point: throws {@link CancellationException} if the job is cancelled. */
  void check() {
    if (isCancelled()) {
      throw new CancellationException();
    }
  }

  void sleep(Duration time) {
    for (Duration left = time; left.compareTo(Duration.ZERO) > 0; left = left.minus(NAP)) {
      check();
      pool.environment.sleep(Comparators.min(left, NAP));
    }
  }

  /** Makes a call over the job's one link to the node, or throws {@link NodeFailure}. */
  <T> T call(Address node, Call<T> call) {
    return call(node, Comparators.max(pool.config().timeout(), MIN_TIMEOUT), call);
  }

  private <T> T call(Address node, Duration timeout, Call<T> call) {
    NodeLink link = links.computeIfAbsent(node, n -> pool.environment.link(n, timeout));
    try {
      if (abandoned.contains(node)) {
        throw new IOException("it has failed");
      }
      return call.on(link);
    } catch (IOException e) {
      abandon(node);
      throw new NodeFailure(node, e);
    }
  }

  NodeStats stats(Address node) {
    check();
    return call(node, NodeLink::stats);
  }

  /** Lists the node's items. Returns false if its crawler is disabled, or stays busy. */
  boolean dump(Address node, Consumer<NodeLink.Item> sink) {
    if (stats(node).items() == 0) {
      return true;
    }
    Duration patience = Comparators.min(CRAWLER_PATIENCE, pool.config().transition().maxDuration());
    Duration deadline = pool.now().plus(Comparators.max(patience, MIN_TIMEOUT));
    for (int attempt = 0; ; attempt++) {
      NodeLink.Dump outcome = tryDump(node, sink);
      if (outcome != NodeLink.Dump.BUSY || pool.hasReached(deadline)) {
        return outcome == NodeLink.Dump.DONE;
      }
      if (attempt == 6) {
        pool.warn("the crawler of " + node + " was busy, so its dump had to wait");
      }
      sleep(Health.doubled(NAP, attempt, Duration.ofSeconds(1)));
    }
  }

  private NodeLink.Dump tryDump(Address node, Consumer<NodeLink.Item> sink) {
    // A dump needs a link of its own, and may outlast the idle timeout of the others.
    hangUp();
    try {
      return call(
          node,
          DUMP_TIMEOUT,
          link ->
              link.dump(
                  item -> {
                    check();
                    sink.accept(item);
                  }));
    } finally {
      hangUp();
    }
  }

  void hangUp() {
    links.values().forEach(NodeLink::close);
    links.clear();
  }
}
