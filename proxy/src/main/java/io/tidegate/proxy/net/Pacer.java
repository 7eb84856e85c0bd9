package io.tidegate.proxy.net;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Keeps a busy event loop from taking many tiny turns, as a network card moderates its interrupts.
 *
 * <p>A loop that reacts to each request at once sends each node one key at a time, and the wake-ups
 * and system calls for that cost the proxy and the nodes more than the keys do. So while many
 * clients are waiting, a turn lasts at least about as long as serving them takes anyway, and the
 * loop sleeps through the rest. What arrives meanwhile goes out in larger batches. With few clients
 * waiting it never sleeps. docs/performance.md has the effect. Owned by one event loop.
 */
final class Pacer {
  private static final long NANOS_PER_CLIENT = 10_000;
  private static final long LONGEST_TURN = 250_000;

  /** Linux lets a sleep run over by this much. */
  private static final long SLACK = 50_000;

  private final BooleanSupplier enabled;
  private int waiting;

  /** The most clients that waited in this turn. */
  private int peak;

  /** The same over recent turns, in eighths of a client: clients are answered in bursts. */
  private int recent;

  private long turnStart = System.nanoTime();

  Pacer(BooleanSupplier enabled) {
    this.enabled = enabled;
  }

  /** Notes that a client has begun, or ceased, to wait for replies. */
  void waits(boolean waits) {
    waiting += waits ? 1 : -1;
    peak = Math.max(peak, waiting);
  }

  /** Ends a turn, once all that it produced has been sent. */
  void endTurn() {
    recent = Math.max(8 * peak, recent - (recent + 7) / 8);
    peak = waiting;
    long length = Math.min(LONGEST_TURN, recent * NANOS_PER_CLIENT / 8) - SLACK;
    if (length > 0 && enabled.getAsBoolean()) {
      long left = length - (System.nanoTime() - turnStart);
      if (left > 0) {
        LockSupport.parkNanos(left);
      }
      turnStart = System.nanoTime();
    }
  }
}
