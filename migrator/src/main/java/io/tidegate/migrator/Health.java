package io.tidegate.migrator;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.migrator.link.AccessException;
import io.tidegate.migrator.link.NodeLink;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Probes the nodes, and says which are fit to join the view. Owned by the control thread.
 *
 * <p>A node that failed must answer twice, a moment apart. That gives one that was only stalled the
 * time to work off the writes it had been sent, before it is purged of them.
 */
final class Health {
  /** The one reason for a loss that cannot be the fault of a link. */
  static final String RESTARTED = "it restarted";

  private static final Duration INTERVAL = Duration.ofSeconds(1);
  private static final Duration RECHECK = Duration.ofMillis(250);
  private static final Duration FIRST_BACKOFF = Duration.ofMillis(100);
  private static final Duration CONFIRMATION = Duration.ofMillis(50);
  private static final Duration MIN_TIMEOUT = Duration.ofMillis(250);

  /** A node that fails within this time of joining is flapping. Also the longest it is kept out. */
  private static final Duration PROBATION = Duration.ofSeconds(30);

  /** memcached's uptime starts at two seconds, and is rounded. */
  private static final long UPTIME_SLACK = 3;

  private final Pool pool;
  private final BiConsumer<Address, String> onLost;
  private final Runnable onChange;
  private final Map<Address, Watch> watches = new LinkedHashMap<>();

  private static final class Watch {
    final Address node;
    @Nullable NodeLink link;

    /** Raised to disown the probe that is in flight or scheduled. */
    int round;

    int answers;
    int misses;
    int flaps;
    Duration barredUntil = Duration.ZERO;
    @Nullable Duration answeredAt;
    @Nullable Duration failedAt;
    @Nullable Duration joinedAt;

    Watch(Address node) {
      this.node = node;
    }

    void hangUp() {
      round++;
      if (link != null) {
        link.close();
        link = null;
      }
    }
  }

  Health(Pool pool, BiConsumer<Address, String> onLost, Runnable onChange) {
    this.pool = pool;
    this.onLost = onLost;
    this.onChange = onChange;
  }

  /** Probes these nodes from now on, and no others. */
  void watch(Set<Address> nodes) {
    for (Address node : List.copyOf(Sets.difference(watches.keySet(), nodes))) {
      requireNonNull(watches.remove(node)).hangUp();
      pool.refusals.remove(node);
    }
    for (Address node : nodes) {
      if (!watches.containsKey(node)) {
        Watch watch = new Watch(node);
        watches.put(node, watch);
        probeAfter(watch, Duration.ZERO);
      }
    }
  }

  boolean isReady(Address node) {
    Watch watch = watches.get(node);
    return watch != null
        && watch.answers >= (watch.failedAt == null ? 1 : 2)
        && pool.hasReached(watch.barredUntil);
  }

  boolean hasFailedFor(Address node, Duration time) {
    Watch watch = watches.get(node);
    return watch != null && watch.failedAt != null && pool.hasReached(watch.failedAt.plus(time));
  }

  /** Notes that the node is on its way into the view. */
  void joining(Address node) {
    Watch watch = watches.get(node);
    if (watch != null) {
      watch.failedAt = null;
      watch.joinedAt = pool.now();
    }
  }

  /** Notes a failure. The node must prove itself anew, and waits longer each time it flaps. */
  void failed(Address node) {
    Watch watch = watches.get(node);
    if (watch == null) {
      return;
    }
    if (watch.failedAt == null) {
      boolean flapping = watch.joinedAt != null && !pool.hasReached(watch.joinedAt.plus(PROBATION));
      watch.flaps = flapping ? watch.flaps + 1 : 0;
      watch.failedAt = pool.now();
      watch.barredUntil = pool.now().plus(doubled(FIRST_BACKOFF, watch.flaps, PROBATION));
    }
    watch.answers = 0;
    watch.misses = 0;
    watch.hangUp();
    probeAfter(watch, FIRST_BACKOFF);
  }

  /** The first delay, doubled so many times, up to a limit. */
  static Duration doubled(Duration first, int times, Duration limit) {
    return Comparators.min(first.multipliedBy(1L << Math.min(times, 20)), limit);
  }

  private void probeAfter(Watch watch, Duration delay) {
    int round = watch.round;
    pool.control().schedule(delay, () -> ifCurrent(watch, round, () -> probe(watch)));
  }

  private static void ifCurrent(Watch watch, int round, Runnable action) {
    if (watch.round == round) {
      action.run();
    }
  }

  private void probe(Watch watch) {
    if (watch.link == null) {
      Duration timeout = Comparators.max(pool.config().timeout(), MIN_TIMEOUT);
      watch.link = pool.environment.link(watch.node, timeout);
    }
    NodeLink link = watch.link;
    int round = watch.round;
    // A node that restarts between two probes is empty, and its replicas can refill it.
    Duration lastSeen =
        watch.misses > 0 && watch.failedAt == null && pool.view().to().width() > 1
            ? watch.answeredAt
            : null;
    pool.environment
        .probes()
        .execute(
            () -> {
              Runnable outcome = ask(watch, link, lastSeen);
              pool.control().execute(() -> ifCurrent(watch, round, outcome));
            });
  }

  /** Runs on a probe thread, and returns what the control thread is to do about the result. */
  private Runnable ask(Watch watch, NodeLink link, @Nullable Duration lastSeen) {
    try {
      link.probe();
      if (lastSeen != null
          && link.stats().uptime() <= pool.now().minus(lastSeen).toSeconds() + UPTIME_SLACK) {
        return () -> lose(watch, RESTARTED);
      }
      return () -> answered(watch);
    } catch (IOException | RuntimeException e) {
      return () -> {
        noteRefusal(watch.node, e);
        missed(watch, Pool.reason(e));
      };
    }
  }

  /** A node that refuses the proxy won't come back by itself, so the status says why. */
  private void noteRefusal(Address node, Exception failure) {
    String reason = Pool.reason(failure);
    if (!(failure instanceof AccessException)) {
      pool.refusals.remove(node);
    } else if (pool.refusals.put(node, reason) == null) {
      pool.log(System.Logger.Level.ERROR, node + ": " + reason);
    }
  }

  private void answered(Watch watch) {
    pool.refusals.remove(watch.node);
    watch.misses = 0;
    watch.answeredAt = pool.now();
    boolean news = watch.answers < 2;
    watch.answers = Math.min(2, watch.answers + 1);
    probeAfter(watch, watch.failedAt != null && watch.answers == 1 ? CONFIRMATION : INTERVAL);
    if (news) {
      onChange.run();
    }
  }

  private void missed(Watch watch, String reason) {
    watch.hangUp();
    watch.answers = 0;
    watch.misses++;
    if (watch.failedAt != null) {
      probeAfter(watch, doubled(FIRST_BACKOFF, watch.misses - 1, INTERVAL));
    } else if (watch.misses < 2) {
      probeAfter(watch, RECHECK);
    } else {
      lose(watch, reason);
    }
  }

  private void lose(Watch watch, String reason) {
    failed(watch.node);
    onLost.accept(watch.node, reason);
  }
}
