package io.tidegate.config;

/** The key hashes of twemproxy and libmemcached, under twemproxy's names. */
public enum HashKind {
  ONE_AT_A_TIME,
  MD5,
  CRC16,
  CRC32,
  CRC32A,
  FNV1_64,
  FNV1A_64,
  FNV1_32,
  FNV1A_32,
  HSIEH,
  MURMUR,
  JENKINS
}
