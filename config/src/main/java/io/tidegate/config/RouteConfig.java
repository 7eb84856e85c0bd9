package io.tidegate.config;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Sends the keys that start with a prefix to a pool.
 *
 * @param enough the fraction of a multi-get's keys worth asking for; 1 asks for all
 * @param deadline how long a multi-get waits before it answers with what it has
 */
public record RouteConfig(String prefix, String pool, double enough, @Nullable Duration deadline) {
  /** A route whose multi-gets ask and wait for every key. */
  public static RouteConfig of(String prefix, String pool) {
    return new RouteConfig(prefix, pool, 1, null);
  }
}
