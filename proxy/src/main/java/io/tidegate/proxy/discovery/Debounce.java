package io.tidegate.proxy.discovery;

import io.tidegate.config.Server;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns a series of answers into the one to follow. Immutable.
 *
 * @param latest the last answer, or null after a failure
 * @param since when that answer was first seen, in nanoseconds
 * @param steady the last answer that lasted. Null after a failure, so that a proxy that has been
 *     cut off from the source never pushes an old list on the others
 */
record Debounce(@Nullable List<Server> latest, long since, @Nullable List<Server> steady) {
  static final Debounce NO_ANSWER = new Debounce(null, 0, null);

  Debounce after(List<Server> answer, long now, Duration wait) {
    long first = answer.equals(latest) ? since : now;
    return new Debounce(answer, first, now - first >= wait.toNanos() ? answer : steady);
  }
}
