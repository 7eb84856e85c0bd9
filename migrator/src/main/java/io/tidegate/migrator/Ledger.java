package io.tidegate.migrator;

import io.tidegate.config.Address;
import io.tidegate.view.Journal;
import io.tidegate.view.Notes;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What each node may hold stale: some known keys, or anything. Owned by the control thread.
 *
 * <p>Keys are kept for nodes that are up, too, since a failed write is noted before its node
 * leaves.
 */
final class Ledger {
  private final Map<Address, Set<ByteBuffer>> missed = new HashMap<>();
  private final Set<Address> untrusted = new HashSet<>();

  void add(Notes notes) {
    notes.unknown().forEach(this::distrust);
    notes
        .missed()
        .forEach(
            (node, keys) -> {
              if (isTrusted(node)) {
                Set<ByteBuffer> known = missed.computeIfAbsent(node, n -> new HashSet<>());
                keys.forEach(key -> known.add(ByteBuffer.wrap(key)));
                if (known.size() > Journal.MAX_MISSED) {
                  distrust(node);
                }
              }
            });
  }

  void distrust(Address node) {
    untrusted.add(node);
    missed.remove(node);
  }

  boolean isTrusted(Address node) {
    return !untrusted.contains(node);
  }

  @SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps one whole key.
  List<byte[]> missed(Address node) {
    return missed.getOrDefault(node, Set.of()).stream().sorted().map(key -> key.array()).toList();
  }

  /** Notes that the node, which is away, no longer holds these keys. */
  void purged(Address node, List<byte[]> keys) {
    Set<ByteBuffer> known = missed.get(node);
    if (known != null) {
      keys.forEach(key -> known.remove(ByteBuffer.wrap(key)));
    }
  }

  /** Notes that the node enters the view holding nothing stale. */
  void clear(Address node) {
    untrusted.remove(node);
    missed.remove(node);
  }

  /** Forgets all other nodes. One that is added again is purged of all it gains anyway. */
  void retain(Set<Address> nodes) {
    untrusted.retainAll(nodes);
    missed.keySet().retainAll(nodes);
  }
}
