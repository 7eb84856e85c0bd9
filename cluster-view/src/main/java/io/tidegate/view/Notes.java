package io.tidegate.view;

import com.google.common.collect.Sets;
import com.google.common.hash.BloomFilter;
import io.tidegate.config.Address;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What proxies noted since the last barrier, handed to the coordinator at the next.
 *
 * @param written the moving keys that were mutated while preparing, which a dump may have missed
 * @param missed by node, the keys mutated while it was away or failing; it may hold them stale
 * @param unknown the nodes that missed a flush, or more keys than could be noted
 * @param listed more written keys, on their way to a cluster's leader, which adds them to the
 *     filter
 */
public record Notes(
    @Nullable BloomFilter<byte[]> written,
    Map<Address, List<byte[]>> missed,
    Set<Address> unknown,
    List<byte[]> listed) {
  public static final Notes NONE = new Notes(null, Map.of(), Set.of());

  public Notes(
      @Nullable BloomFilter<byte[]> written,
      Map<Address, List<byte[]>> missed,
      Set<Address> unknown) {
    this(written, missed, unknown, List.of());
  }

  public boolean isEmpty() {
    return written == null && missed.isEmpty() && unknown.isEmpty() && listed.isEmpty();
  }

  /** What either noted. Changes neither. */
  public Notes plus(Notes other) {
    BloomFilter<byte[]> either = written == null ? other.written : written;
    if (written != null && other.written != null) {
      either = written.copy();
      either.putAll(other.written);
    }
    Map<Address, List<byte[]>> keys = new HashMap<>(missed);
    other.missed.forEach(
        (node, more) ->
            keys.merge(node, more, (a, b) -> Stream.concat(a.stream(), b.stream()).toList()));
    return new Notes(
        either,
        keys,
        Set.copyOf(Sets.union(unknown, other.unknown)),
        Stream.concat(listed.stream(), other.listed.stream()).toList());
  }
}
