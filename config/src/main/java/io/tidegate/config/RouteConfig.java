package io.tidegate.config;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Sends the keys that start with a prefix to a target.
 *
 * @param enough the fraction of a multi-get's keys worth asking for; 1 asks for all
 * @param deadline how long a multi-get waits before it answers with what it has
 */
public record RouteConfig(
    String prefix, Target target, double enough, @Nullable Duration deadline) {
  /** A route straight to a pool. */
  public RouteConfig(String prefix, String pool, double enough, @Nullable Duration deadline) {
    this(prefix, new Target.Pool(pool), enough, deadline);
  }

  /** A route whose multi-gets ask and wait for every key. */
  public static RouteConfig of(String prefix, String pool) {
    return new RouteConfig(prefix, pool, 1, null);
  }

  /** The pool that serves the keys when all is well. */
  public String pool() {
    return target.mainPool();
  }
}
