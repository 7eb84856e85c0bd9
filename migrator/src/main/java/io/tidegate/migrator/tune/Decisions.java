package io.tidegate.migrator.tune;

import io.tidegate.config.Printable;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The loops' recent decisions, and how many there have been. The tuner's thread owns it. */
final class Decisions {
  static final List<String> LOOPS = List.of("hot_keys", "cachelets", "autoscale", "slabs");

  private static final System.Logger LOG = System.getLogger(Tuner.class.getName());

  /** For each loop, so that one that acts often does not crowd out the others. */
  private static final int KEPT = 20;

  /** Advice stands until it is taken, and is repeated no more often than this. */
  private static final Duration REPEAT = Duration.ofMinutes(1);

  private final String pool;
  private final List<Decision> recent = new ArrayList<>();
  private final Map<String, Long> counts = new HashMap<>();

  private record Decision(
      Instant time, String loop, String action, String reason, boolean advised) {}

  Decisions(String pool) {
    this.pool = pool;
  }

  void record(String loop, String action, String reason, boolean advised) {
    Instant now = Instant.now().truncatedTo(ChronoUnit.MILLIS);
    List<Decision> own = recent.stream().filter(earlier -> earlier.loop().equals(loop)).toList();
    if (advised
        && own.stream()
            .anyMatch(
                earlier ->
                    earlier.advised()
                        && earlier.action().equals(action)
                        && earlier.time().plus(REPEAT).isAfter(now))) {
      return;
    }
    if (own.size() == KEPT) {
      recent.remove(own.get(0));
    }
    recent.add(new Decision(now, loop, action, reason, advised));
    counts.merge(loop + advised, 1L, Long::sum);
    log(Level.INFO, loop + (advised ? " advises: " : ": ") + action + ", since " + reason);
  }

  void log(Level level, String message) {
    LOG.log(level, "Pool " + pool + ": " + Printable.escape(message));
  }

  /** Oldest first. */
  JsonArray recent() {
    JsonArray json = new JsonArray();
    for (Decision decision : recent) {
      json.add(
          JsonObject.of(
              "time",
              decision.time().toString(),
              "loop",
              decision.loop(),
              "action",
              decision.action(),
              "reason",
              decision.reason(),
              "advised",
              decision.advised()));
    }
    return json;
  }

  JsonObject counts() {
    JsonObject json = new JsonObject();
    for (String loop : LOOPS) {
      json.put(
          loop,
          JsonObject.of(
              "acted",
              counts.getOrDefault(loop + false, 0L),
              "advised",
              counts.getOrDefault(loop + true, 0L)));
    }
    return json;
  }
}
