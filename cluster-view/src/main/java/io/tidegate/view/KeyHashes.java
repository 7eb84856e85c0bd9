package io.tidegate.view;

import static java.lang.Integer.rotateLeft;

import java.util.zip.CRC32;

/**
 * Well-known hashes as twemproxy and libmemcached compute them on x86, where {@code char} is
 * signed. Their departures from the published functions decide where keys live, so they are kept;
 * that is why no library will do.
 */
final class KeyHashes {
  private static final int[] CRC16 = crc16Table();

  private static final ThreadLocal<CRC32> CRC = ThreadLocal.withInitial(CRC32::new);

  private KeyHashes() {}

  static int oneAtATime(byte[] key, int from, int to) {
    int hash = 0;
    for (int at = from; at < to; at++) {
      hash += key[at];
      hash += hash << 10;
      hash ^= hash >>> 6;
    }
    hash += hash << 3;
    hash ^= hash >>> 11;
    return hash + (hash << 15);
  }

  /** XMODEM's, but never cut down to 16 bits. */
  static int crc16(byte[] key, int from, int to) {
    int crc = 0;
    for (int at = from; at < to; at++) {
      crc = (crc << 8) ^ CRC16[((crc >>> 8) ^ key[at]) & 0xff];
    }
    return crc;
  }

  static int crc32(byte[] key, int from, int to) {
    CRC32 crc = CRC.get();
    crc.reset();
    crc.update(key, from, to - from);
    return (int) crc.getValue();
  }

  static int fnv1(byte[] key, int from, int to, int basis, int prime) {
    int hash = basis;
    for (int at = from; at < to; at++) {
      hash = (hash * prime) ^ key[at];
    }
    return hash;
  }

  static int fnv1a(byte[] key, int from, int to, int basis, int prime) {
    int hash = basis;
    for (int at = from; at < to; at++) {
      hash = (hash ^ key[at]) * prime;
    }
    return hash;
  }

  /** SuperFastHash, seeded with zero instead of the length. */
  static int hsieh(byte[] key, int from, int to) {
    int hash = 0;
    int at = from;
    for (; to - at >= 4; at += 4) {
      hash += word(key, at, 2);
      hash ^= (hash << 16) ^ (word(key, at + 2, 2) << 11);
      hash += hash >>> 11;
    }
    int rest = to - at;
    hash += word(key, at, Math.min(rest, 2));
    if (rest == 3) {
      hash ^= (hash << 16) ^ (key[at + 2] << 18);
      hash += hash >>> 11;
    } else if (rest == 2) {
      hash ^= hash << 11;
      hash += hash >>> 17;
    } else if (rest == 1) {
      hash ^= hash << 10;
      hash += hash >>> 1;
    }
    hash ^= hash << 3;
    hash += hash >>> 5;
    hash ^= hash << 4;
    hash += hash >>> 17;
    hash ^= hash << 25;
    return hash + (hash >>> 6);
  }

  /** MurmurHash2, seeded from the length. */
  static int murmur(byte[] key, int from, int to) {
    int factor = 0x5bd1e995;
    int hash = (0xdeadbeef * (to - from)) ^ (to - from);
    int at = from;
    for (; to - at >= 4; at += 4) {
      int block = word(key, at, 4) * factor;
      hash = (hash * factor) ^ ((block ^ (block >>> 24)) * factor);
    }
    if (at < to) {
      hash = (hash ^ word(key, at, to - at)) * factor;
    }
    hash = (hash ^ (hash >>> 13)) * factor;
    return hash ^ (hash >>> 15);
  }

  /** lookup3, seeded with 13. */
  static int jenkins(byte[] key, int from, int to) {
    int a = 0xdeadbeef + (to - from) + 13;
    int b = a;
    int c = a;
    if (from == to) {
      return c;
    }
    for (int at = from; ; at += 12) {
      a += word(key, at, Math.min(4, to - at));
      b += word(key, at + 4, Math.min(4, to - at - 4));
      c += word(key, at + 8, Math.min(4, to - at - 8));
      if (to - at <= 12) {
        break;
      }
      for (int half = 0; half < 2; half++) {
        a = (a - c) ^ rotateLeft(c, half == 0 ? 4 : 16);
        c += b;
        b = (b - a) ^ rotateLeft(a, half == 0 ? 6 : 19);
        a += c;
        c = (c - b) ^ rotateLeft(b, half == 0 ? 8 : 4);
        b += a;
      }
    }
    c = (c ^ b) - rotateLeft(b, 14);
    a = (a ^ c) - rotateLeft(c, 11);
    b = (b ^ a) - rotateLeft(a, 25);
    c = (c ^ b) - rotateLeft(b, 16);
    a = (a ^ c) - rotateLeft(c, 4);
    b = (b ^ a) - rotateLeft(a, 14);
    return (c ^ b) - rotateLeft(b, 24);
  }

  /** Up to eight bytes as a number; zero if the count is not positive. */
  static long littleEndian(byte[] bytes, int at, int count) {
    long value = 0;
    for (int i = 0; i < count; i++) {
      value |= (bytes[at + i] & 0xffL) << (8 * i);
    }
    return value;
  }

  private static int word(byte[] bytes, int at, int count) {
    return (int) littleEndian(bytes, at, count);
  }

  private static int[] crc16Table() {
    int[] table = new int[256];
    for (int value = 0; value < table.length; value++) {
      int crc = value << 8;
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc << 1) ^ ((crc & 0x8000) == 0 ? 0 : 0x11021);
      }
      table[value] = crc;
    }
    return table;
  }
}
