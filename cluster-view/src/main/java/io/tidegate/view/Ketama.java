package io.tidegate.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.Server;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * A ring of points, on which a key belongs to the first point at or after its hash. Each point is a
 * slot, so slots differ in size. Copies are found by ranged consistent hashing: the next distinct
 * servers clockwise.
 */
final class Ketama implements Placement {
  private static final int DIGESTS = 40;
  private static final int PLAIN_POINTS = 100;
  private static final int LONG_WALK = 64;

  private final KeyHash hash;
  private final int serverCount;

  /** Ascending, with the sign bit flipped so that signed order is the hashes' unsigned order. */
  private final int[] points;

  private final int[] owners;
  private final int[] onRing;

  /**
   * Builds a ring.
   *
   * @param precedence every server; of two with the same point, the earlier one gets its keys
   */
  private Ketama(KeyHash hash, int[] precedence, IntFunction<IntStream> pointsOf) {
    this.hash = hash;
    serverCount = precedence.length;
    long[] ring =
        IntStream.range(0, serverCount)
            .boxed()
            .flatMapToLong(
                rank ->
                    pointsOf
                        .apply(precedence[rank])
                        .mapToLong(point -> (long) (point ^ Integer.MIN_VALUE) << 32 | rank))
            .sorted()
            .toArray();
    points = Arrays.stream(ring).mapToInt(entry -> (int) (entry >> 32)).toArray();
    owners = Arrays.stream(ring).mapToInt(entry -> precedence[(int) entry]).toArray();
    onRing = Arrays.stream(owners).distinct().toArray();
  }

  /** twemproxy's ring, and libmemcached's weighted one. */
  static Ketama weighted(List<Server> servers, KeyHash hash) {
    float total = (float) servers.stream().mapToLong(Server::weight).sum();
    return new Ketama(
        hash,
        Modula.byName(servers),
        s -> {
          // In 32-bit floats and in this order, as they do: 25 equal servers get 39, not 40.
          float share = servers.get(s).weight() / total;
          return digests(servers.get(s), (int) (share * (4 * DIGESTS) / 4 * servers.size()));
        });
  }

  /** libmemcached's unweighted ring, whose points come from the key hash. */
  static Ketama plain(List<Server> servers, KeyHash hash) {
    return new Ketama(
        hash,
        IntStream.range(0, servers.size()).toArray(),
        s ->
            IntStream.range(0, PLAIN_POINTS)
                .mapToObj(i -> label(servers.get(s), i))
                .mapToInt(label -> hash.of(label, 0, label.length)));
  }

  /** spymemcached's ring. */
  static Ketama spy(List<Server> servers, KeyHash hash) {
    int[] lastFirst = IntStream.range(0, servers.size()).map(s -> servers.size() - 1 - s).toArray();
    return new Ketama(hash, lastFirst, s -> digests(servers.get(s), DIGESTS));
  }

  private static IntStream digests(Server server, int count) {
    IntStream.Builder words = IntStream.builder();
    for (int i = 0; i < count; i++) {
      byte[] label = label(server, i);
      byte[] digest = Md5.of(label, 0, label.length);
      for (int word = 0; word < 4; word++) {
        words.add(Md5.word(digest, word));
      }
    }
    return words.build();
  }

  private static byte[] label(Server server, int index) {
    return (server.name() + "-" + index).getBytes(UTF_8);
  }

  @Override
  public int slots() {
    return points.length;
  }

  @Override
  public int slot(byte[] key, int from, int to) {
    return slotOf(hash.of(key, from, to));
  }

  int slotOf(int hashed) {
    int wanted = hashed ^ Integer.MIN_VALUE;
    int low = 0;
    int high = points.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (points[middle] < wanted) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low == points.length ? 0 : low;
  }

  @Override
  public int best(int slot, IntPredicate eligible) {
    for (int step = 0; step != LONG_WALK || Arrays.stream(onRing).anyMatch(eligible); step++) {
      int server = owners[(slot + step) % owners.length];
      if (eligible.test(server)) {
        return server;
      }
    }
    // Only servers too light to have a point are left.
    return IntStream.range(0, serverCount).filter(eligible).findFirst().orElseThrow();
  }
}
