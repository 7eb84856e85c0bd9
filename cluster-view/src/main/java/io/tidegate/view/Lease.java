package io.tidegate.view;

import java.util.concurrent.TimeUnit;

/**
 * Until when a proxy may serve a pool from the view it has. Past that it is fenced: reads miss and
 * writes fail. One thread extends it; any may ask.
 */
public final class Lease {
  /** For a proxy that agrees with no other. */
  public static final Lease FOREVER = new Lease(true, 0);

  private final boolean forever;
  private volatile long until;

  private Lease(boolean forever, long until) {
    this.forever = forever;
    this.until = until;
  }

  /** A lease that does not hold yet. */
  public static Lease lapsed(long now) {
    Lease lease = new Lease(false, now);
    lease.revoke(now);
    return lease;
  }

  /** Whether it holds at this reading of the monotonic clock, in nanoseconds. */
  public boolean holds(long now) {
    return forever || now - until < 0;
  }

  public void extend(long time) {
    if (time - until > 0) {
      until = time;
    }
  }

  /** Ends it, also for an event loop that read its clock a while ago. */
  public void revoke(long now) {
    until = now - TimeUnit.DAYS.toNanos(1);
  }
}
