package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.rig.Operation;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.LongFunction;

/**
 * What each key may hold, for checking reads as they happen. A {@link io.tidegate.rig.History}
 * grows with every operation; this does not, since each key has one writer at a time, which numbers
 * its values. Safe for any thread.
 */
final class Versions {
  private final AtomicLongArray issued;
  private final AtomicLongArray acknowledged;
  private final AtomicIntegerArray writing;

  /**
   * Writes that got no clear answer, and so may take effect late. Each maps to the last version of
   * its key that had been issued when it was first read.
   */
  private final Map<String, Long> doubtful = new ConcurrentHashMap<>();

  Versions(int keys) {
    issued = new AtomicLongArray(keys);
    acknowledged = new AtomicLongArray(keys);
    writing = new AtomicIntegerArray(keys);
  }

  static String key(int key) {
    return "soak:" + key;
  }

  /** Names its key and version. Most are small; a few fill other slab classes, or many reads. */
  static String value(int key, long version) {
    int size = key % 997 == 500 ? 150_000 : key % 13 == 12 ? 4000 : 50 + key % 400;
    return key + "/" + version + "/" + Character.toString('a' + (int) (version % 26)).repeat(size);
  }

  /** Runs a mutation with the key's next version, unless another is running. */
  void write(int key, LongFunction<Operation.Outcome> mutation) {
    if (!writing.compareAndSet(key, 0, 1)) {
      return;
    }
    long version = issued.incrementAndGet(key);
    Operation.Outcome outcome = Operation.Outcome.UNKNOWN;
    try {
      outcome = mutation.apply(version);
    } finally {
      if (outcome == Operation.Outcome.DONE) {
        acknowledged.set(key, version);
      } else if (outcome == Operation.Outcome.UNKNOWN) {
        doubtful.put(key + "/" + version, Long.MAX_VALUE);
      }
      writing.set(key, 0);
    }
  }

  /** To be taken before a read is sent. */
  long floor(int key) {
    return acknowledged.get(key);
  }

  void check(int key, long floor, String value) {
    assertThat(value).as("the reply for %s", key(key)).startsWith(key + "/");
    long version = Long.parseLong(value.split("/", 3)[1]);
    long last = issued.get(key);
    assertThat(version).as("a version of %s that was written", key(key)).isBetween(1L, last);
    assertThat(value).isEqualTo(value(key, version));
    Long late = doubtful.computeIfPresent(key + "/" + version, (id, by) -> Math.min(by, last));
    assertThat(late == null ? version : late)
        .as("stale: version %d of %s", version, key(key))
        .isGreaterThanOrEqualTo(floor);
  }
}
