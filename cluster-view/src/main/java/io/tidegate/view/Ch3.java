package io.tidegate.view;

import io.tidegate.config.Server;
import java.util.List;

/**
 * mcrouter's Ch3, or furc hash, which maps a key and a pool's size to a position in its list. A
 * leading {@code /region/cluster/} and everything from {@code |#|} on are not hashed.
 *
 * <p>The key seeds a stream of bits. Positions fall into bands by their highest bit. From the top
 * band down, one bit says whether the key is in the band, and further bits where. A position beyond
 * the pool is drawn again, so a pool that grows at its end moves keys only to the newcomer.
 */
final class Ch3 extends Positional {
  private static final long SEED = 4_193_360_111L;
  private static final long FACTOR = 0xc6a4a7935bd1e995L;
  private static final int DRAWS = 32;

  /** Each band reads every 23rd bit, starting at its own number. */
  private static final int STRIDE = 23;

  private final int size;

  Ch3(List<Server> servers) {
    super(servers);
    size = servers.size();
  }

  @Override
  public int slot(byte[] key, int from, int to) {
    int start = afterRoutingPrefix(key, from, to);
    long hashed = murmur(key, start, hashStop(key, start, to));
    return slotOf(position(hashed, size), hashed);
  }

  static int position(long hashed, int size) {
    int band = Integer.SIZE - Integer.numberOfLeadingZeros(size - 1);
    long word = hashed;
    int bit = band;
    int position = 0;
    for (int draws = 0; band > 0 && draws < DRAWS; ) {
      position = position << 1 | (int) (word >>> bit & 1);
      if (position == 0) {
        band--;
        word = hashed;
        bit = band;
        continue;
      }
      if (position >>> (band - 1) != 0) {
        if (position < size) {
          return position;
        }
        position = 0;
        draws++;
      }
      bit += STRIDE;
      if (bit >= Long.SIZE) {
        bit -= Long.SIZE;
        word = finish(absorb(SEED ^ (FACTOR << 3), word));
      }
    }
    return 0;
  }

  /** MurmurHash64A. */
  static long murmur(byte[] key, int from, int to) {
    long hash = SEED ^ ((to - from) * FACTOR);
    int at = from;
    for (; to - at >= Long.BYTES; at += Long.BYTES) {
      hash = absorb(hash, KeyHashes.littleEndian(key, at, Long.BYTES));
    }
    return finish(at == to ? hash : (hash ^ KeyHashes.littleEndian(key, at, to - at)) * FACTOR);
  }

  private static long absorb(long hash, long block) {
    return (hash ^ spread(block * FACTOR)) * FACTOR;
  }

  private static long finish(long hash) {
    long mixed = spread(hash);
    return mixed ^ (mixed >>> 47);
  }

  private static long spread(long value) {
    return (value ^ (value >>> 47)) * FACTOR;
  }

  private static int afterRoutingPrefix(byte[] key, int from, int to) {
    int slashes = 0;
    for (int at = from; at < to && key[from] == '/'; at++) {
      if (key[at] == '/' && ++slashes == 3) {
        return at + 1;
      }
    }
    return from;
  }

  private static int hashStop(byte[] key, int from, int to) {
    for (int at = from; at + 2 < to; at++) {
      if (key[at] == '|' && key[at + 1] == '#' && key[at + 2] == '|') {
        return at;
      }
    }
    return to;
  }
}
