package io.tidegate.migrator.tune.scale;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * An LRU stack that tells how many bytes lie above a key, in logarithmic time. Each use of a key
 * takes the next place in a Fenwick tree of sizes; when the places run out, they are packed.
 */
final class Stack {
  /** Least recently used first. */
  private final Map<Long, Entry> entries = new LinkedHashMap<>();

  private final long[] tree;
  private int next = 1;
  private long bytes;

  /** A key's item, which expires at the given Unix time. */
  record Entry(int place, int bytes, long expires) {}

  /** It must never hold more keys than this. */
  Stack(int maxKeys) {
    tree = new long[2 * maxKeys + 2];
  }

  int size() {
    return entries.size();
  }

  long bytes() {
    return bytes;
  }

  @Nullable Entry find(long hash) {
    return entries.get(hash);
  }

  /** The bytes of the keys that were used after this one. */
  long above(Entry entry) {
    long below = 0;
    for (int at = entry.place(); at > 0; at -= at & -at) {
      below += tree[at];
    }
    return bytes - below;
  }

  void push(long hash, int size, long expires) {
    remove(hash);
    if (next == tree.length) {
      retain(any -> true);
    }
    Entry entry = new Entry(next++, size, expires);
    entries.put(hash, entry);
    add(entry.place(), size);
  }

  void remove(long hash) {
    Entry entry = entries.remove(hash);
    if (entry != null) {
      add(entry.place(), -entry.bytes());
    }
  }

  void removeOldest() {
    remove(entries.keySet().iterator().next());
  }

  void retain(LongPredicate kept) {
    Map<Long, Entry> old = new LinkedHashMap<>(entries);
    entries.clear();
    Arrays.fill(tree, 0);
    next = 1;
    bytes = 0;
    old.forEach(
        (hash, entry) -> {
          if (kept.test(hash)) {
            push(hash, entry.bytes(), entry.expires());
          }
        });
  }

  private void add(int place, int size) {
    bytes += size;
    for (int at = place; at < tree.length; at += at & -at) {
      tree[at] += size;
    }
  }
}
