package io.tidegate.migrator;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import io.tidegate.config.Address;
import io.tidegate.migrator.link.NodeLink;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Deletes keys from a node. Runs on the worker. */
final class Purge {
  static final int BATCH = 1000;

  /** A node may hold stale values, and offers no way to be rid of them. */
  static final class Impossible extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final transient Address node;

    Impossible(Address node) {
      super(
          node + " allows neither a dump nor flush_all, so it cannot be purged; restart it empty");
      this.node = node;
    }

    Address node() {
      return node;
    }
  }

  private Purge() {}

  static void keys(Job job, Address node, List<byte[]> keys) {
    for (List<byte[]> batch : Lists.partition(keys, BATCH)) {
      job.check();
      job.pool.tally.itemsPurged.add(job.call(node, link -> link.delete(batch)));
    }
  }

  /** Deletes the matching keys, or everything if the node cannot list them. */
  static void matching(Job job, Address node, Predicate<byte[]> doomed) {
    if (!byDump(job, node, doomed, item -> {})) {
      flush(job, node);
    }
  }

  /**
   * Deletes the matching keys, and shows each other item once to the observer. Returns false if the
   * node cannot list them.
   */
  static boolean byDump(
      Job job, Address node, Predicate<byte[]> doomed, Consumer<NodeLink.Item> others) {
    // A delete could wait for a lock that the dump holds, so the keys are collected first.
    try (Spool spool = new Spool()) {
      Consumer<NodeLink.Item> sort =
          item -> {
            if (doomed.test(item.key())) {
              spool.add(item.key(), 0, 0);
            } else {
              others.accept(item);
            }
          };
      if (!job.dump(node, sort)) {
        return false;
      }
      for (List<Spool.Entry> batch : Iterables.partition(spool, BATCH)) {
        keys(job, node, Lists.transform(batch, Spool.Entry::key));
      }
      if (!spool.isTruncated()) {
        return true;
      }
    }
    return again(job, node, doomed);
  }

  /** Without a disk, a large purge takes several dumps. */
  private static boolean again(Job job, Address node, Predicate<byte[]> doomed) {
    int most = 100 * BATCH;
    List<byte[]> keys = new ArrayList<>();
    long deleted;
    do {
      keys.clear();
      Consumer<NodeLink.Item> collect =
          item -> {
            if (keys.size() < most && doomed.test(item.key())) {
              keys.add(item.key());
            }
          };
      if (!job.dump(node, collect)) {
        return false;
      }
      deleted = job.pool.tally.itemsPurged.sum();
      keys(job, node, keys);
    } while (keys.size() == most && job.pool.tally.itemsPurged.sum() > deleted);
    return keys.size() < most;
  }

  static void flush(Job job, Address node) {
    job.check();
    if (!job.call(node, NodeLink::flush)) {
      throw new Impossible(node);
    }
    job.pool.warn(node + " could not be dumped, so it was flushed; enable its LRU crawler");
  }
}
