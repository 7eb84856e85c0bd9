package io.tidegate.migrator.link;

import com.google.common.primitives.Doubles;
import com.google.common.primitives.Longs;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** Parses what memcached says about itself: stats and dumps. */
final class Reports {
  private static final int ITEM_HEADER = 48;
  private static final int MAX_CLASSES = 63;

  private Reports() {}

  /** Reads the merged replies to {@code stats}, {@code stats settings} and {@code stats slabs}. */
  static NodeStats stats(Map<String, String> stats) throws ProtocolException {
    if (!stats.containsKey("curr_items")) {
      throw new ProtocolException("its stats lack curr_items");
    }
    long unused = number(stats, "limit_maxbytes", 0) - number(stats, "total_malloced", 0);
    return new NodeStats(
        number(stats, "time", 0),
        number(stats, "uptime", 0),
        number(stats, "curr_items", Long.MAX_VALUE),
        hasMeta(stats.getOrDefault("version", "")) && !"no".equals(stats.get("cas_enabled")),
        Math.max(0, unused / NodeStats.PAGE_BYTES) + number(stats, "slab_global_page_pool", 0),
        classes(stats));
  }

  /** Before 1.6.10 the meta commands had another syntax and other replies. */
  private static boolean hasMeta(String version) {
    return !version.matches("(0\\.|1\\.[0-5]\\.|1\\.6\\.\\d(\\D|$)).*");
  }

  /** A node reports only the classes it uses, so the others are worked out from its settings. */
  private static List<NodeStats.SlabClass> classes(Map<String, String> stats) {
    Double stated = Doubles.tryParse(stats.getOrDefault("growth_factor", ""));
    double factor = stated == null ? 1.25 : stated;
    long largest = number(stats, "slab_chunk_max", NodeStats.PAGE_BYTES / 2);
    long size = ITEM_HEADER + number(stats, "chunk_size", 48);
    List<NodeStats.SlabClass> classes = new ArrayList<>();
    boolean last = false;
    for (int id = 1; !last; id++) {
      last = id == MAX_CLASSES || size >= largest / factor;
      size = number(stats, id + ":chunk_size", last ? largest : (size + 7) / 8 * 8);
      classes.add(
          new NodeStats.SlabClass((int) Math.max(1, size), number(stats, id + ":total_pages", 0)));
      size = (long) (size * factor);
    }
    return List.copyOf(classes);
  }

  private static long number(Map<String, String> stats, String name, long otherwise) {
    Long value = Longs.tryParse(stats.getOrDefault(name, ""));
    return value == null ? otherwise : value;
  }

  /** Reads a line that starts with {@code key=}. Later versions add fields, which are ignored. */
  static NodeLink.Item item(String line) throws ProtocolException {
    try {
      return new NodeLink.Item(
          percentDecode(line, "key=".length(), line.indexOf(' ')),
          field(line, " la="),
          line.contains(" fetch=yes"),
          (int) field(line, " size="),
          field(line, " cas="));
    } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new ProtocolException("its dump has a malformed line");
    }
  }

  private static long field(String line, String name) {
    int at = line.indexOf(name);
    if (at < 0) {
      throw new IllegalArgumentException(name);
    }
    int end = line.indexOf(' ', at + 1);
    return Long.parseUnsignedLong(line, at + name.length(), end < 0 ? line.length() : end, 10);
  }

  private static byte[] percentDecode(String line, int from, int to) {
    if (to <= from) {
      throw new IllegalArgumentException("no key");
    }
    byte[] key = new byte[to - from];
    int length = 0;
    int at = from;
    while (at < to) {
      boolean escaped = line.charAt(at) == '%';
      key[length++] =
          (byte) (escaped ? HexFormat.fromHexDigits(line, at + 1, at + 3) : line.charAt(at));
      at += escaped ? 3 : 1;
    }
    return length == key.length ? key : Arrays.copyOf(key, length);
  }
}
