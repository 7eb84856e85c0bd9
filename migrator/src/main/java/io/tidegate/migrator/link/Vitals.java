package io.tidegate.migrator.link;

import com.google.common.primitives.Longs;
import java.util.List;
import java.util.Map;

/**
 * What a node says of its work and its memory.
 *
 * @param stats the lines of {@code stats}, {@code stats settings} and {@code stats slabs}
 */
public record Vitals(NodeStats memory, Map<String, String> stats) {
  /** An item's header, its CAS, and the ends of its key and value. */
  public static final int ITEM_OVERHEAD = 48 + 8 + 1 + 2;

  private static final List<String> REQUESTS =
      List.of(
          "cmd_get",
          "cmd_set",
          "cmd_touch",
          "delete_hits",
          "delete_misses",
          "incr_hits",
          "incr_misses",
          "decr_hits",
          "decr_misses");

  /** One figure, or 0 if the node has none of that name. */
  public long number(String name) {
    Long value = Longs.tryParse(stats.getOrDefault(name, ""));
    return value == null ? 0 : value;
  }

  /** The requests served since the node started, with each key of a multi-get as one. */
  public long requests() {
    return REQUESTS.stream().mapToLong(this::number).sum();
  }
}
