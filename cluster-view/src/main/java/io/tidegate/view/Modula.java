package io.tidegate.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.Server;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The hash's remainder picks a place in a row where each server stands once per unit of weight. */
final class Modula extends Positional {
  private final KeyHash hash;
  private final int[] order;

  /** Where each server's places end. */
  private final long[] ends;

  private Modula(List<Server> servers, KeyHash hash, int[] order) {
    super(servers);
    this.hash = hash;
    this.order = order;
    ends = Arrays.stream(order).mapToLong(s -> servers.get(s).weight()).toArray();
    Arrays.parallelPrefix(ends, Long::sum);
  }

  /** As in twemproxy. */
  static Modula sorted(List<Server> servers, KeyHash hash) {
    return new Modula(servers, hash, byName(servers));
  }

  /** As in libmemcached. */
  static Modula listed(List<Server> servers, KeyHash hash) {
    return new Modula(servers, hash, IntStream.range(0, servers.size()).toArray());
  }

  /** The servers' indexes in twemproxy's order: by the length of the name, then by its bytes. */
  static int[] byName(List<Server> servers) {
    List<byte[]> names = servers.stream().map(server -> server.name().getBytes(UTF_8)).toList();
    return IntStream.range(0, servers.size())
        .boxed()
        .sorted(
            Comparator.<Integer>comparingInt(s -> names.get(s).length)
                .thenComparing(names::get, Arrays::compareUnsigned))
        .mapToInt(Integer::intValue)
        .toArray();
  }

  @Override
  public int slot(byte[] key, int from, int to) {
    long hashed = Integer.toUnsignedLong(hash.of(key, from, to));
    int found = Arrays.binarySearch(ends, hashed % ends[ends.length - 1]);
    return slotOf(order[found >= 0 ? found + 1 : -found - 1], hashed);
  }
}
