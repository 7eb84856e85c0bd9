package io.tidegate.config;

import org.jspecify.annotations.Nullable;

/** The functions that map keys to nodes. All but the first two reproduce another program's. */
public enum PlacementKind {
  RENDEZVOUS,
  PROTEUS,
  /** twemproxy's ring, and libmemcached's weighted one. */
  KETAMA,
  /** libmemcached's unweighted ring. */
  KETAMA_PLAIN,
  /** spymemcached's ring. */
  KETAMA_SPY,
  /** twemproxy's remainder over servers sorted by name. */
  MODULA,
  /** libmemcached's remainder over servers as listed. */
  MODULA_PLAIN,
  /** mcrouter's default. */
  CH3;

  /** The original program's default hash; null where the placement has a hash of its own. */
  public @Nullable HashKind defaultHash() {
    return switch (this) {
      case KETAMA, MODULA -> HashKind.FNV1A_64;
      case KETAMA_PLAIN, MODULA_PLAIN -> HashKind.ONE_AT_A_TIME;
      case KETAMA_SPY -> HashKind.MD5;
      case RENDEZVOUS, PROTEUS, CH3 -> null;
    };
  }

  public boolean takesWeights() {
    return switch (this) {
      case RENDEZVOUS, PROTEUS, KETAMA, MODULA -> true;
      case KETAMA_PLAIN, KETAMA_SPY, MODULA_PLAIN, CH3 -> false;
    };
  }

  /** What the original program calls a server that has no name. */
  public String defaultName(Address address) {
    boolean likeLibmemcached = this == KETAMA || this == KETAMA_PLAIN || this == MODULA;
    if (!likeLibmemcached || address.isUnix()) {
      return address.toString();
    }
    return address.port() == Addresses.MEMCACHED_PORT
        ? address.host()
        : address.host() + ":" + address.port();
  }
}
