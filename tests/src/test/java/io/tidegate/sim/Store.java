package io.tidegate.sim;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The items of one memcached, with the outcomes of 1.6's commands. */
final class Store {
  private static final int MAX_RELATIVE_TTL = 30 * 24 * 60 * 60;
  private static final long NEVER = Long.MAX_VALUE;

  private final Events events;
  private final Map<String, Entry> items = new LinkedHashMap<>();

  /** Each node's clock ticks once a second, out of step with the others. */
  private final long tickOffset;

  private final long startedAt;
  private long lastCas;

  record Entry(String data, int flags, long expiry, long cas) {}

  /** An outcome, named as the meta protocol does. */
  enum Result {
    HD,
    NS,
    EX,
    NF
  }

  Store(Events events) {
    this.events = events;
    tickOffset = events.upTo(Events.SECOND);
    startedAt = clock();
  }

  long uptime() {
    return clock() - startedAt + 2;
  }

  @Nullable Entry get(String key) {
    Entry entry = items.get(key);
    if (entry != null && entry.expiry <= clock()) {
      items.remove(key);
      return null;
    }
    return entry;
  }

  List<String> keys() {
    return List.copyOf(items.keySet()).stream().filter(key -> get(key) != null).toList();
  }

  long secondsLeft(Entry entry) {
    return entry.expiry == NEVER ? -1 : entry.expiry - clock();
  }

  long lastCas() {
    return lastCas;
  }

  /**
   * Stores a value.
   *
   * @param mode as in {@code ms}: S to set, E to add, R to replace or A to append
   */
  Result store(char mode, String key, String data, int flags, int ttl, @Nullable Long cas) {
    Entry old = get(key);
    if (old == null && cas != null && (mode == 'S' || mode == 'R')) {
      return Result.NF;
    }
    if (old == null ? mode == 'R' || mode == 'A' : mode == 'E') {
      return Result.NS;
    }
    if (old != null && cas != null && cas != old.cas) {
      return Result.EX;
    }
    items.put(
        key,
        old != null && mode == 'A'
            ? new Entry(old.data + data, old.flags, old.expiry, ++lastCas)
            : new Entry(data, flags, expiry(ttl), ++lastCas));
    return Result.HD;
  }

  Result delete(String key, @Nullable Long cas) {
    Entry old = get(key);
    if (old == null) {
      return Result.NF;
    }
    if (cas != null && cas != old.cas) {
      return Result.EX;
    }
    items.remove(key);
    return Result.HD;
  }

  /** Returns the item as it was. */
  @Nullable Entry touch(String key, int ttl) {
    Entry old = get(key);
    if (old != null) {
      items.put(key, new Entry(old.data, old.flags, expiry(ttl), old.cas));
    }
    return old;
  }

  /** Returns the text protocol's reply. */
  String increment(String key, long delta) {
    Entry old = get(key);
    if (old == null) {
      return "NOT_FOUND";
    }
    if (!Character.isDigit(old.data.charAt(0))) {
      return "CLIENT_ERROR cannot increment or decrement non-numeric value";
    }
    String sum = Long.toString(Long.parseLong(old.data) + delta);
    items.put(key, new Entry(sum, old.flags, old.expiry, ++lastCas));
    return sum;
  }

  void flush() {
    items.clear();
  }

  private long expiry(int ttl) {
    if (ttl == 0) {
      return NEVER;
    }
    return clock() + (ttl > MAX_RELATIVE_TTL ? ttl - events.unixSeconds() : ttl);
  }

  private long clock() {
    return (events.now() + tickOffset) / Events.SECOND;
  }
}
