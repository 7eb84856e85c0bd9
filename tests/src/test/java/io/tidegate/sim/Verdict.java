package io.tidegate.sim;

import io.tidegate.rig.History;
import io.tidegate.rig.Operation;
import io.tidegate.rig.Operation.Kind;
import io.tidegate.rig.Operation.Outcome;
import io.tidegate.sim.Act.Type;
import io.tidegate.view.Claims;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Judges a run with the rig's {@link History}, and by what that does not know of: the order on a
 * connection, appends, expiry, and replies that claim to have found an item.
 */
final class Verdict {
  /** A copy's TTL starts when it is stored, which a pause can put off until its claim expires. */
  private static final long COPY_DELAY = Claims.TTL_SECONDS * Events.SECOND;

  private final Weather weather;
  private final long expirySlack;
  private final List<String> found = new ArrayList<>();

  private Verdict(Weather weather, boolean paused) {
    this.weather = weather;
    expirySlack = paused ? COPY_DELAY : 50 * Events.MILLI;
  }

  /**
   * Returns a line for each broken promise.
   *
   * @param paused whether anything was held up for longer than the network's usual delays
   */
  static List<String> of(List<Act> acts, Weather weather, boolean paused) {
    Map<String, List<Act>> byKey = new TreeMap<>();
    acts.forEach(act -> byKey.computeIfAbsent(act.key, key -> new ArrayList<>()).add(act));
    List<Act> flushes = Objects.requireNonNullElse(byKey.remove(""), List.of());
    Verdict verdict = new Verdict(weather, paused);
    byKey.forEach(
        (key, own) -> {
          own.addAll(flushes);
          verdict.check(key, own);
        });
    return verdict.found;
  }

  private void check(String key, List<Act> acts) {
    boolean counter = Workload.isCounter(key);
    History history =
        new History(
            acts.stream()
                .map(act -> counter ? count(act) : operation(key, act))
                .filter(Objects::nonNull)
                .toList());
    found.addAll(history.freshness());
    if (weather != Weather.STORM) {
      found.addAll(history.atomicity());
    }
    if (weather == Weather.CALM) {
      found.addAll(history.retention());
    }
    List<Act> changes = acts.stream().filter(act -> act.type != Type.GET).toList();
    for (Act act : acts) {
      checkReply(act, changes);
      if (counter) {
        checkCount(act, changes);
      } else if (act.seen != null && (act.type != Type.CAS || isAtomicSwap(act))) {
        checkValue(act, act.seen, changes);
      }
    }
  }

  private boolean isAtomicSwap(Act swap) {
    return weather != Weather.STORM && swap.succeeded();
  }

  private void checkReply(Act act, List<Act> changes) {
    String reply = act.reply;
    if (reply == null) {
      return;
    }
    if (reply.startsWith("CLIENT_ERROR")
        || (reply.startsWith("SERVER_ERROR") && weather == Weather.CALM)) {
      found.add("needless error: " + act);
    }
    boolean foundItem =
        switch (act.type) {
          case ADD -> act.isRefused();
          case REPLACE, APPEND, DELETE, TOUCH, INCR -> act.succeeded();
          default -> false;
        };
    if (foundItem && changes.stream().noneMatch(store -> mayStand(store, act, changes))) {
      found.add("found an item where there is none: " + act);
    }
    // A read may come to the old home just after the key has left, or to the new one just before.
    boolean missed = act.type == Type.GET && act.seen == null && !act.racesMove;
    if (missed && weather == Weather.CALM && isCertainlyThere(act, changes)) {
      found.add("lost item: " + act);
    }
  }

  private static boolean mayStand(Act store, Act observer, List<Act> changes) {
    return store != observer
        && store.stores()
        && !store.isRefused()
        && !observer.precedes(store)
        && changes.stream()
            .noneMatch(
                other -> store.precedes(other) && other.precedes(observer) && other.emptied());
  }

  private static boolean isCertainlyThere(Act read, List<Act> changes) {
    Act last = null;
    for (Act store : changes) {
      last = store.stores() && store.precedes(read) && store.succeeded() ? store : last;
    }
    Act store = last;
    return store != null
        && changes.stream()
            .noneMatch(
                act -> act.type == Type.DELETE && !act.precedes(store) && act.start < read.end);
  }

  private void checkCount(Act act, List<Act> changes) {
    if (act.seen == null) {
      return;
    }
    long least = Long.parseLong(act.seen) - (act.type == Type.INCR ? 1 : 0);
    for (Act earlier : changes) {
      if (earlier.seen != null && earlier.precedes(act) && Long.parseLong(earlier.seen) > least) {
        found.add("count out of order: " + act + " after " + earlier);
      }
    }
  }

  private void checkValue(Act read, String value, List<Act> changes) {
    List<String> parts = List.of(value.split("(?=\\+)"));
    Act writer = null;
    for (Act act : changes) {
      if (act.written.equals(parts.get(0))) {
        writer = act;
      }
      if (act.start > read.start && parts.contains(act.written) && read.precedes(act)) {
        found.add("read overtaken: " + read + " by " + act);
      }
    }
    if (writer == null || Set.copyOf(parts).size() < parts.size()) {
      found.add("garbled value: " + read);
      return;
    }
    for (Act later : changes) {
      if (writer.precedes(later) && later.precedes(read)) {
        boolean replaced = later.emptied() || (later.stores() && later.succeeded());
        boolean extended = later.type == Type.APPEND && later.succeeded();
        if (replaced || (extended && !parts.contains(later.written))) {
          found.add("stale value: " + read + " of " + writer + " after " + later);
        }
      }
    }
    checkExpiry(read, writer, changes);
  }

  private void checkExpiry(Act read, Act writer, List<Act> changes) {
    if (!hasExpired(writer, read)) {
      return;
    }
    for (Act act : changes) {
      boolean touches = act.type == Type.TOUCH || act.type == Type.GAT;
      if (touches && act != read && act.start < read.end && !act.precedes(writer)) {
        if (!hasExpired(act, read)) {
          return;
        }
      }
    }
    found.add("expired value: " + read + " of " + writer);
  }

  private boolean hasExpired(Act act, Act read) {
    return act.ttl != 0
        && act.isAnswered()
        && act.end + act.ttl * Events.SECOND + expirySlack < read.start;
  }

  private static @Nullable Operation count(Act act) {
    Kind kind = act.type == Type.INCR ? Kind.INCR : act.type == Type.GET ? Kind.COUNT : null;
    return kind == null
        ? null
        : Operation.of(act.key, kind, outcome(act), act.seen, act.start, act.end);
  }

  /** The history knows a value by its first part. */
  private static @Nullable Operation operation(String key, Act act) {
    int appended = act.seen == null ? -1 : act.seen.indexOf('+');
    String seen = appended > 0 ? act.seen.substring(0, appended) : act.seen;
    Outcome outcome = outcome(act);
    return switch (act.type) {
      case GET, GAT -> Operation.of(key, Kind.GET, outcome, seen, act.start, act.end);
      case SET, REPLACE -> Operation.of(key, Kind.SET, outcome, act.written, act.start, act.end);
      case ADD -> Operation.of(key, Kind.ADD, outcome, act.written, act.start, act.end);
      case CAS -> new Operation(key, Kind.CAS, outcome, act.written, seen, act.start, act.end);
      case DELETE, FLUSH ->
          Operation.of(
              key,
              Kind.DELETE,
              act.isAnswered() ? Outcome.DONE : outcome,
              null,
              act.start,
              act.end);
      case APPEND, TOUCH, INCR -> null;
    };
  }

  private static Outcome outcome(Act act) {
    return act.reply == null ? Outcome.UNKNOWN : Outcome.of(act.reply);
  }
}
