package io.tidegate.migrator.tune.sample;

/** What a request did with a key. */
public enum Use {
  /** A hit that any copy could have served. */
  READ,
  /** A hit that only the home could serve. */
  HOME_READ,
  MISS,
  /** A write of a whole value. */
  STORE,
  DELETE,
  /** Any other mutation. */
  CHANGE;

  public boolean isHit() {
    return this == READ || this == HOME_READ;
  }
}
