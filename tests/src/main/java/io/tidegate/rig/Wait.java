package io.tidegate.rig;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Polls for a condition. */
public final class Wait {
  /** Long enough for anything that should happen at once, on a heavily loaded machine. */
  public static final Duration PATIENCE = Duration.ofSeconds(60);

  private Wait() {}

  /** Throws if the condition stays false. An I/O error counts as false. */
  public static void until(Supplier<String> what, Duration limit, BooleanSupplier condition) {
    long start = System.nanoTime();
    UncheckedIOException failure = null;
    do {
      try {
        if (condition.getAsBoolean()) {
          return;
        }
      } catch (UncheckedIOException e) {
        failure = e;
      }
      LockSupport.parkNanos(10_000_000);
    } while (System.nanoTime() - start < limit.toNanos());
    throw new IllegalStateException(
        "waited " + limit.toSeconds() + " s for " + what.get(), failure);
  }

  public static void until(String what, BooleanSupplier condition) {
    until(() -> what, PATIENCE, condition);
  }
}
