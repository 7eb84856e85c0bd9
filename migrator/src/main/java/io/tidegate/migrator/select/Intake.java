package io.tidegate.migrator.select;

import io.tidegate.migrator.link.NodeStats;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Decides what one receiving node takes in, and which of its own items make room for that. It is
 * told of every item, then {@link #decide}s, then answers for each. One thread at a time uses it.
 */
public final class Intake {
  /** Sources beyond this many share lists, which bounds memory in a large pool. */
  private static final int SOURCE_LISTS = 8;

  /** Chunks left free in a full class, so that claims and fills in flight evict nothing. */
  private static final int HEADROOM = 1024;

  private final NodeStats stats;
  private final Map<Integer, Slab> slabs = new TreeMap<>();

  /** One slab class. Counts are in chunks, and the first list holds the node's own items. */
  private static final class Slab {
    final NodeStats.SlabClass shape;
    final List<Histogram> lists = Stream.generate(Histogram::new).limit(1 + SOURCE_LISTS).toList();
    final Histogram all = new Histogram();
    long capacity;
    long[] quota = new long[0];
    int leastKept;
    int hottestEvicted = -1;
    long tiesToEvict;

    Slab(NodeStats.SlabClass shape) {
      this.shape = shape;
      // Even a full node gives a class its first page.
      capacity = Math.max(1, shape.pages()) * shape.chunksPerPage();
    }

    int chunks(int size) {
      return (size - 1) / shape.chunkSize() + 1;
    }

    boolean overflows() {
      return all.size() > Math.max(0, capacity) && all.size() > lists.get(0).size();
    }

    int hottestLeftOut() {
      return all.heat(Math.max(0, capacity));
    }

    void choose() {
      boolean full = overflows();
      long room = full ? capacity - Math.min(HEADROOM, capacity / 20) : all.size();
      quota = FuseCache.select(lists, room);
      if (full) {
        leastKept = all.heat(Math.max(0, room - 1));
        Histogram own = lists.get(0);
        if (quota[0] < own.size()) {
          hottestEvicted = own.heat(quota[0]);
          tiesToEvict = FuseCache.firstBelow(own, hottestEvicted, 0, own.size()) - quota[0];
        }
      }
    }
  }

  public Intake(NodeStats stats) {
    this.stats = stats;
  }

  /** Counts an item on the node that is not the pool's to evict. */
  public void foreign(int size) {
    Slab slab = slab(size);
    slab.capacity -= slab.chunks(size);
  }

  /**
   * Counts one of the pool's items on the node. One that is moving away takes room all the same.
   */
  public void own(int size, int heat) {
    count(0, size, heat);
  }

  /** Counts an item that the source with this index could send. */
  public void offer(int source, int size, int heat) {
    count(list(source), size, heat);
  }

  /** Makes the choice, and returns how many chunks the node takes in. */
  public long decide() {
    shareFreePages();
    long incoming = 0;
    for (Slab slab : slabs.values()) {
      slab.choose();
      incoming += Arrays.stream(slab.quota).skip(1).sum();
    }
    return incoming;
  }

  /** Whether an offered item was chosen. Ask once for each, hottest first. */
  public boolean admits(int source, int size) {
    Slab slab = slab(size);
    if (slab.quota.length == 0) {
      return true;
    }
    slab.quota[list(source)] -= slab.chunks(size);
    return slab.quota[list(source)] >= 0;
  }

  /** Whether an item that was not offered in time is as hot as those that were chosen. */
  public boolean admitsLate(int size, int heat) {
    return heat >= slab(size).leastKept;
  }

  /** Whether the node cannot hold both its own items and all that were offered. */
  public boolean isFull() {
    return slabs.values().stream().anyMatch(Slab::overflows);
  }

  /** Whether any of the node's own items have to go. */
  public boolean needsRoom() {
    return slabs.values().stream().anyMatch(slab -> slab.hottestEvicted >= 0);
  }

  /** Whether one of the node's own items has to go. Ask once for each, in any order. */
  public boolean evicts(int size, int heat) {
    Slab slab = slab(size);
    if (heat == slab.hottestEvicted && slab.tiesToEvict > 0) {
      slab.tiesToEvict -= slab.chunks(size);
      return true;
    }
    return heat < slab.hottestEvicted;
  }

  /** Items arrive hottest first, so each free page goes to the class with the hottest left out. */
  private void shareFreePages() {
    long free = stats.freePages();
    PriorityQueue<Slab> wanting =
        new PriorityQueue<>(Comparator.comparingInt(Slab::hottestLeftOut).reversed());
    for (Slab slab : slabs.values()) {
      free -= slab.shape.pages() == 0 ? 1 : 0;
      if (slab.overflows()) {
        wanting.add(slab);
      }
    }
    for (; free > 0 && !wanting.isEmpty(); free--) {
      Slab slab = wanting.remove();
      slab.capacity += slab.shape.chunksPerPage();
      if (slab.overflows()) {
        wanting.add(slab);
      }
    }
  }

  private void count(int list, int size, int heat) {
    Slab slab = slab(size);
    slab.lists.get(list).add(heat, slab.chunks(size));
    slab.all.add(heat, slab.chunks(size));
  }

  private static int list(int source) {
    return 1 + source % SOURCE_LISTS;
  }

  private Slab slab(int size) {
    return slabs.computeIfAbsent(stats.classOf(size), i -> new Slab(stats.classes().get(i)));
  }
}
