package io.tidegate.migrator;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.NodeStats;
import io.tidegate.migrator.select.Heat;
import io.tidegate.migrator.select.Intake;
import io.tidegate.view.Digest;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One dump of each node that takes part in a transition. While preparing, it purges each of the
 * keys it gains. If the transition is warm, it also lists the moving keys, builds the sources'
 * digests and lets each receiver choose. Filled by one job, and read after that.
 */
final class Survey implements AutoCloseable {
  private static final double FALSE_POSITIVES = 0.01;
  private static final double OVERFLOW = 1e-4;

  /** Digests are sized for no more keys than this in all, about 60 MB. More blur them. */
  private static final long MAX_DIGEST_KEYS = 12_000_000;

  /** The view under which the nodes were dumped. */
  final View view;

  /** The nodes that were live. A source's index is its place here. */
  final List<Address> nodes;

  /** The keys to send, each tagged with its source and size. */
  final Spool moving = new Spool();

  private final Pool pool;
  private final boolean copies;
  private final Map<Address, NodeStats> stats = new HashMap<>();
  private final Map<Address, Intake> intakes = new HashMap<>();
  private final List<Address> dumpedFeeders = new ArrayList<>();
  private final Map<Address, Digest> digests = new HashMap<>();
  private final long[] movingBySource;
  private boolean warm;
  private long chosen;

  Survey(Pool pool, View view, boolean warm) {
    this.pool = pool;
    this.view = view;
    this.warm = warm;
    nodes = Views.live(view);
    copies = pool.config().copies() == PoolConfig.Copies.EAGER;
    movingBySource = new long[nodes.size()];
  }

  void take(Job job) {
    if (view.phase().isReversible()) {
      HotCopies.purgeGained(job);
    }
    Roles roles = Roles.of(view);
    warm &= nodes.stream().anyMatch(roles.feeding()::contains);
    if (warm) {
      measure(job, roles);
    }
    for (Address node : nodes) {
      // A rejoining node is purged by other means, and what it keeps its sources hold as well.
      boolean gains = roles.gaining().contains(node) && !view.wasDown().contains(node);
      boolean feeds = warm && roles.feeding().contains(node);
      if (gains || feeds) {
        scan(job, node, gains && view.phase().isReversible(), feeds);
      }
    }
    if (moving.isTruncated()) {
      pool.warn("the temporary directory is full or read-only, so only some items will move");
    } else if (warm && view.phase().isReversible() && pool.config().transition().digests()) {
      buildDigests(job);
    }
    intakes.forEach(this::decide);
  }

  private void decide(Address node, Intake intake) {
    chosen += intake.decide();
    if (intake.isFull()) {
      pool.warn(node + " is full, so the coldest items are dropped");
    }
  }

  private void measure(Job job, Roles roles) {
    for (Address node : nodes) {
      NodeStats measured = job.stats(node);
      stats.put(node, measured);
      if (!measured.canCopy()) {
        pool.warn(node + " lacks the meta commands or CAS, so the transition is cold");
        warm = false;
      } else if (roles.gaining().contains(node)) {
        intakes.put(node, new Intake(measured));
      }
    }
  }

  private void scan(Job job, Address node, boolean purge, boolean feeds) {
    int index = nodes.indexOf(node);
    Predicate<byte[]> gained =
        key ->
            purge
                && view.after(key).contains(node)
                && !view.before(key).contains(node)
                && pool.owns(key);
    if (Purge.byDump(job, node, gained, warm ? item -> count(index, item) : item -> {})) {
      if (feeds) {
        dumpedFeeders.add(node);
      }
    } else if (purge) {
      Purge.flush(job, node);
    } else {
      pool.warn(node + " could not be dumped, so its items are not moved; enable its LRU crawler");
    }
  }

  private void count(int index, NodeLink.Item item) {
    Address node = nodes.get(index);
    Intake own = intakes.get(node);
    if (!pool.owns(item.key())) {
      if (own != null) {
        own.foreign(item.size());
      }
      return;
    }
    List<Address> before = view.before(item.key());
    int heat = heat(node, item);
    if (own != null && competes(node, item.key())) {
      own.own(item.size(), heat);
    }
    List<Address> receivers = receiversFrom(node, before, item.key());
    if (receivers.isEmpty()) {
      return;
    }
    moving.add(item.key(), heat, tag(index, item.size()));
    movingBySource[index]++;
    for (Address receiver : receivers) {
      Intake intake = intakeFor(receiver, before);
      if (intake == null) {
        chosen++;
      } else {
        intake.offer(index, item.size(), heat);
      }
    }
  }

  private void buildDigests(Job job) {
    double scale = Math.min(1, (double) MAX_DIGEST_KEYS / Math.max(1, moving.size()));
    for (Address source : dumpedFeeders) {
      long keys = (long) (movingBySource[nodes.indexOf(source)] * scale);
      digests.put(source, new Digest(Digest.Shape.of(keys, FALSE_POSITIVES, OVERFLOW)));
    }
    for (Spool.Entry entry : moving) {
      job.check();
      Digest digest = digests.get(nodes.get(source(entry)));
      if (digest != null) {
        digest.add(entry.key());
      }
    }
  }

  /** Where the node has to send the key: nowhere, unless it is the key's old home. */
  List<Address> receiversFrom(Address node, List<Address> before, byte[] key) {
    return before.isEmpty() || !before.get(0).equals(node)
        ? List.of()
        : Roles.receivers(before, view.after(key), copies);
  }

  /** What decides on a key for this receiver; null if the receiver already has room for it. */
  @Nullable Intake intakeFor(Address receiver, List<Address> before) {
    return before.contains(receiver) ? null : intakes.get(receiver);
  }

  @Nullable Intake intake(Address node) {
    return intakes.get(node);
  }

  /** Whether an item on the node competes with those arriving, rather than being one of them. */
  boolean competes(Address node, byte[] key) {
    return view.before(key).contains(node) || !view.after(key).contains(node);
  }

  /** The item's heat as of the survey, by its own node's clock. */
  int heat(Address node, NodeLink.Item item) {
    return Heat.of(requireNonNull(stats.get(node)).time() - item.lastAccess(), item.fetched());
  }

  /** Whether any source's items can follow their keys. */
  boolean canWarm() {
    return warm && !dumpedFeeders.isEmpty();
  }

  List<Address> feeders() {
    return dumpedFeeders;
  }

  Map<Address, Digest> digests() {
    return digests;
  }

  /** About how many items the receivers chose. */
  long chosen() {
    return chosen;
  }

  static long tag(int source, int size) {
    return ((long) source << 32) | size;
  }

  static int source(Spool.Entry entry) {
    return (int) (entry.tag() >>> 32);
  }

  static int size(Spool.Entry entry) {
    return (int) entry.tag();
  }

  @Override
  public void close() {
    moving.close();
  }
}
