package io.tidegate.view;

import com.google.common.hash.BloomFilter;
import com.google.common.hash.Funnels;
import io.tidegate.config.Address;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Collects one proxy's {@link Notes} on one pool. Safe for any thread, and bounded. */
public final class Journal {
  /** The most missed keys noted for a pool. A node that misses more is purged whole. */
  public static final int MAX_MISSED = 100_000;

  private static final int WRITTEN_KEYS = 1_000_000;
  private static final int LISTED_KEYS = 20_000;

  private final Map<Address, Set<ByteBuffer>> missed = new HashMap<>();
  private final Set<Address> unknown = new HashSet<>();
  private final int writtenKeys;
  private final int listedKeys;
  private final Set<ByteBuffer> listed = new HashSet<>();
  private int missedCount;
  private @Nullable BloomFilter<byte[]> written;

  public Journal() {
    this(WRITTEN_KEYS);
  }

  /** Sizes the filter of written keys, which must be alike in all proxies. */
  public Journal(int writtenKeys) {
    this(writtenKeys, 0);
  }

  private Journal(int writtenKeys, int listedKeys) {
    this.writtenKeys = writtenKeys;
    this.listedKeys = listedKeys;
  }

  /**
   * A journal whose notes cross the network while writes are held. It lists the first written keys,
   * since a filter has more than a megabyte however few it holds.
   */
  public static Journal forCluster() {
    return new Journal(WRITTEN_KEYS, LISTED_KEYS);
  }

  /** An empty filter that merges with those of a {@link #forCluster} journal. */
  public static BloomFilter<byte[]> filter() {
    return filter(WRITTEN_KEYS);
  }

  private static BloomFilter<byte[]> filter(int keys) {
    return BloomFilter.create(Funnels.byteArrayFunnel(), keys, 0.01);
  }

  /** Notes a mutation of a moving key. All proxies' filters have one shape, so they merge. */
  public synchronized void written(byte[] key) {
    if (listed.size() < listedKeys) {
      listed.add(ByteBuffer.wrap(key));
      return;
    }
    if (written == null) {
      written = filter(writtenKeys);
    }
    written.put(key);
  }

  /** Notes a mutation that the node should have seen and may not have. */
  public synchronized void missed(Address node, byte[] key) {
    if (unknown.contains(node)) {
      return;
    }
    if (missed.computeIfAbsent(node, n -> new HashSet<>()).add(ByteBuffer.wrap(key))
        && ++missedCount > MAX_MISSED) {
      missedAll(node);
    }
  }

  /** Notes that anything the node holds may be stale. */
  public synchronized void missedAll(Address node) {
    unknown.add(node);
    Set<ByteBuffer> dropped = missed.remove(node);
    missedCount -= dropped == null ? 0 : dropped.size();
  }

  /** Returns what was noted, and starts afresh. */
  @SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps one whole key.
  public synchronized Notes drain() {
    Map<Address, List<byte[]>> keys = new HashMap<>();
    missed.forEach((node, set) -> keys.put(node, set.stream().map(k -> k.array()).toList()));
    Notes notes =
        new Notes(written, keys, Set.copyOf(unknown), listed.stream().map(k -> k.array()).toList());
    listed.clear();
    written = null;
    missed.clear();
    unknown.clear();
    missedCount = 0;
    return notes;
  }
}
