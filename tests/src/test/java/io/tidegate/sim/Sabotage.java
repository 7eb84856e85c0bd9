package io.tidegate.sim;

/** A safeguard that the stand-ins defeat, to show that the simulation notices its absence. */
enum Sabotage {
  NONE,
  /** Nodes store a copy whether or not its claim still stands. */
  NO_CLAIM,
  /** Nodes ignore the coordinator's deletes, so one that rejoins or gains keys is not purged. */
  NO_PURGE,
  /** A barrier passes without waiting for the proxies. */
  NO_BARRIER,
  /** Proxies forget which keys a node missed while it was away. */
  NO_NOTES,
  /** Nodes give copies no expiry. */
  NO_COPY_TTL,
  /** A cluster's proxies serve on after their leases have lapsed. */
  NO_LEASE
}
