package io.tidegate.proxy.route.policy;

/** Bounds the work that one route on one loop does with no client waiting for it. */
final class Background {
  private static final long MAX_BYTES = 4 << 20;
  private static final int OVERHEAD = 1 << 10;

  private final Runnable shed;
  private long bytes;

  Background(Runnable shed) {
    this.shed = shed;
  }

  /** Counts in a task that holds so many bytes, or returns false if it has to be dropped. */
  boolean admit(int size) {
    if (bytes >= MAX_BYTES) {
      shed.run();
      return false;
    }
    bytes += OVERHEAD + size;
    return true;
  }

  void finished(int size) {
    bytes -= OVERHEAD + size;
  }
}
