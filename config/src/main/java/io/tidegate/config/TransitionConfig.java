package io.tidegate.config;

import java.time.Duration;

/**
 * How a pool moves from one layout to the next.
 *
 * @param maxDuration how long warming may take; what has not moved by then is dropped
 * @param rate the most items moved a second, or 0 for no limit
 * @param digests whether a read that misses falls back to the key's old node
 * @param migrate whether the hottest items are moved in the background
 */
public record TransitionConfig(
    Mode mode, Duration maxDuration, int rate, boolean digests, boolean migrate) {
  public static final TransitionConfig DEFAULT =
      new TransitionConfig(Mode.WARM, Duration.ofMinutes(30), 50_000, true, true);

  /** Whether values follow their keys. Both modes keep the freshness promise. */
  public enum Mode {
    WARM,
    COLD
  }
}
