package io.tidegate.proxy.client;

import io.tidegate.config.Limits;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * One event loop's account of the bytes that clients hold. It adds its changes to the total of all
 * loops only when they have grown, so that loops seldom touch the same memory.
 */
public final class Budget {
  /** What a client may hold however full the proxy is, so that small requests always run. */
  public static final int ALLOWANCE = 64 << 10;

  private final AtomicLong total;
  private final Supplier<Limits> limits;
  private long unreported;

  public Budget(AtomicLong total, Supplier<Limits> limits) {
    this.total = total;
    this.limits = limits;
  }

  public void add(long bytes) {
    unreported += bytes;
    if (Math.abs(unreported) > ALLOWANCE) {
      total.addAndGet(unreported);
      unreported = 0;
    }
  }

  /** Whether a client that holds this much must wait until it holds less. */
  public boolean mustWait(long held) {
    return held > ALLOWANCE && held > clientShare();
  }

  /** What one client may hold now. */
  public long clientShare() {
    return isTight() ? ALLOWANCE : limits.get().clientBuffer();
  }

  /** Whether half the total is used. */
  public boolean isTight() {
    return used() > limits.get().totalBuffer() / 2;
  }

  /** Whether a value may be read in. The last quarter is kept for replies. */
  public boolean admits(int bytes) {
    return bytes <= ALLOWANCE || !isTight() || used() + bytes <= limits.get().totalBuffer() / 4 * 3;
  }

  /** By how many bytes the total is exceeded; negative if it is not. */
  public long excess() {
    return used() - limits.get().totalBuffer();
  }

  private long used() {
    return total.get() + unreported;
  }
}
