package io.tidegate.view;

import io.tidegate.config.HashKind;

/** A 32-bit hash of part of a key. */
interface KeyHash {
  int of(byte[] key, int from, int to);

  static KeyHash named(HashKind kind) {
    return switch (kind) {
      case ONE_AT_A_TIME -> KeyHashes::oneAtATime;
      case MD5 -> (key, from, to) -> Md5.word(Md5.of(key, from, to), 0);
      case CRC16 -> KeyHashes::crc16;
      case CRC32 -> (key, from, to) -> (KeyHashes.crc32(key, from, to) >>> 16) & 0x7fff;
      case CRC32A -> KeyHashes::crc32;
      // The low half of a product depends only on the low halves of its factors.
      case FNV1_64 -> (key, from, to) -> KeyHashes.fnv1(key, from, to, 0x84222325, 0x1b3);
      case FNV1A_64 -> (key, from, to) -> KeyHashes.fnv1a(key, from, to, 0x84222325, 0x1b3);
      case FNV1_32 -> (key, from, to) -> KeyHashes.fnv1(key, from, to, 0x811c9dc5, 0x1000193);
      case FNV1A_32 -> (key, from, to) -> KeyHashes.fnv1a(key, from, to, 0x811c9dc5, 0x1000193);
      case HSIEH -> KeyHashes::hsieh;
      case MURMUR -> KeyHashes::murmur;
      case JENKINS -> KeyHashes::jenkins;
    };
  }
}
