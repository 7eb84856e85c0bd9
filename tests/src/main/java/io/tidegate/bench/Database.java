package io.tidegate.bench;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A mock of the database behind a cache: one queue, served at a fixed rate. Queries for a key that
 * is already queued share its answer. One thread owns it, and tells it the time in nanoseconds.
 */
final class Database {
  private static final long LATENCY = 1_000_000;

  private final Map<Integer, Long> answerTimes = new LinkedHashMap<>();
  private final long serviceTime;
  private long freeAt;

  Database(int queriesPerSecond) {
    serviceTime = 1_000_000_000L / queriesPerSecond;
  }

  /** Queues a query, and returns when it will be answered. */
  long query(int key, long now) {
    return answerTimes.computeIfAbsent(
        key,
        unused -> {
          freeAt = Math.max(freeAt, now) + serviceTime;
          return freeAt + LATENCY;
        });
  }

  /** Takes the keys whose answers have come. */
  List<Integer> answered(long now) {
    List<Integer> keys = new ArrayList<>();
    var queue = answerTimes.entrySet().iterator();
    while (queue.hasNext()) {
      Map.Entry<Integer, Long> query = queue.next();
      if (query.getValue() > now) {
        break;
      }
      keys.add(query.getKey());
      queue.remove();
    }
    return keys;
  }
}
