package io.tidegate.rig;

import static java.util.Objects.requireNonNull;

import io.tidegate.rig.Operation.Kind;
import io.tidegate.rig.Operation.Outcome;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Checks what clients saw against Tidegate's promises. Pure, and O(n log n). Each check returns a
 * line for every violation, and reports only what no order of overlapping operations can explain.
 */
public final class History {
  private final Collection<List<Operation>> keys;

  public History(Collection<Operation> operations) {
    keys =
        operations.stream()
            .sorted(Comparator.comparingLong(Operation::start))
            .collect(Collectors.groupingBy(Operation::key, TreeMap::new, Collectors.toList()))
            .values();
  }

  /**
   * The freshness promise, which holds through every fault: a read misses, or returns a value that
   * was written to its key and that no acknowledged write or delete had replaced when it began.
   */
  public List<String> freshness() {
    List<String> found = new ArrayList<>();
    for (List<Operation> key : keys) {
      checkReads(key, found);
      checkCountsRise(key, found);
    }
    return found;
  }

  /**
   * What holds while no node fails, evictions or not: a {@code cas} replaces only the value it
   * names, once, and no increment is applied twice or shares its result.
   */
  public List<String> atomicity() {
    List<String> found = new ArrayList<>();
    for (List<Operation> key : keys) {
      checkSwaps(key, found);
      checkIncrements(key, found);
    }
    return found;
  }

  /**
   * What holds while nothing fails, expires or is evicted: an {@code add} succeeds only on a key
   * that is new or was deleted, and an increment always finds its counter.
   */
  public List<String> retention() {
    List<String> found = new ArrayList<>();
    for (List<Operation> key : keys) {
      checkAdds(key, found);
      select(key, op -> op.kind() == Kind.INCR && op.outcome() == Outcome.REFUSED)
          .forEach(op -> found.add("lost counter: " + op));
    }
    return found;
  }

  private static void checkReads(List<Operation> key, List<String> found) {
    Versions versions = new Versions(key);
    for (Operation read : select(key, op -> op.kind() == Kind.GET && op.value() != null)) {
      versions.check(read, requireNonNull(read.value()), found);
    }
  }

  private static void checkSwaps(List<Operation> key, List<String> found) {
    Versions versions = new Versions(key);
    Map<String, Operation> winners = new HashMap<>();
    for (Operation swap : select(key, op -> op.kind() == Kind.CAS && op.isDone())) {
      String replaced = requireNonNull(swap.replaced());
      versions.check(swap, replaced, found);
      Operation rival = winners.put(replaced, swap);
      if (rival != null) {
        found.add("two swaps of one value: " + rival + " and " + swap);
      }
    }
  }

  private static void checkCountsRise(List<Operation> key, List<String> found) {
    List<Operation> counts = counts(key);
    Best highest =
        new Best(counts, op -> op.kind() == Kind.INCR, Operation::end, Operation::number);
    for (Operation op : counts) {
      Operation before = highest.before(op.start());
      if (before != null && op.number() < before.number() + (op.kind() == Kind.INCR ? 1 : 0)) {
        found.add("stale count: " + op + " after " + before);
      }
    }
  }

  private static void checkIncrements(List<Operation> key, List<String> found) {
    TreeMap<Long, Integer> begun = new TreeMap<>(Map.of(Long.MIN_VALUE, 0));
    int total = 0;
    for (Operation op : key) {
      if (op.kind() == Kind.INCR && op.outcome() != Outcome.REFUSED) {
        begun.put(op.start(), ++total);
      }
    }
    Set<Long> results = new HashSet<>();
    for (Operation op : counts(key)) {
      if (op.number() > requireNonNull(begun.floorEntry(op.end())).getValue()) {
        found.add("doubled increment: " + op);
      }
      if (op.kind() == Kind.INCR && !results.add(op.number())) {
        found.add("lost increment: " + op + " shares its result");
      }
    }
  }

  private static void checkAdds(List<Operation> key, List<String> found) {
    Best stores = new Best(key, op -> op.stores() && op.isDone(), Operation::end, Operation::start);
    Best deletes =
        new Best(key, op -> op.kind() == Kind.DELETE, Operation::start, Operation::latest);
    Operation previous = null;
    for (Operation add : select(key, op -> op.kind() == Kind.ADD && op.isDone())) {
      for (Operation other : Arrays.asList(stores.before(add.start()), previous)) {
        if (other != null) {
          Operation delete = deletes.before(Math.max(add.end(), other.end()) + 1);
          if (delete == null || delete.latest() < other.start()) {
            found.add("add of a present key: " + add + " despite " + other);
            break;
          }
        }
      }
      previous = add;
    }
  }

  private static List<Operation> counts(List<Operation> key) {
    return select(
        key,
        op ->
            (op.kind() == Kind.INCR || op.kind() == Kind.COUNT)
                && op.isDone()
                && op.value() != null);
  }

  private static List<Operation> select(List<Operation> key, Predicate<Operation> test) {
    return key.stream().filter(test).toList();
  }

  /** The values of one key: who wrote each, and by when it had certainly taken effect. */
  private static final class Versions {
    private final Map<String, Operation> writers = new HashMap<>();
    private final Map<String, Long> visibleBy = new HashMap<>();
    private final Best acknowledged;

    Versions(List<Operation> key) {
      for (Operation op : key) {
        String value = op.value();
        if (value != null && op.stores() && writers.put(value, op) != null) {
          throw new IllegalArgumentException("a value is written twice: " + op);
        }
        if (value != null && (op.stores() || op.kind() == Kind.GET)) {
          visibleBy.merge(value, op.latest(), Math::min);
        }
      }
      Predicate<Operation> mutation = op -> op.stores() || op.kind() == Kind.DELETE;
      acknowledged =
          new Best(key, mutation.and(Operation::isDone), Operation::end, Operation::start);
    }

    void check(Operation reader, String value, List<String> found) {
      Operation writer = writers.get(value);
      Operation newer = acknowledged.before(reader.start());
      if (writer == null || writer.outcome() == Outcome.REFUSED || writer.start() > reader.end()) {
        found.add("value never stored: " + reader);
      } else if (newer != null && requireNonNull(visibleBy.get(value)) < newer.start()) {
        found.add("stale value: " + reader + " of " + writer + " after " + newer);
      }
    }
  }

  /** Finds the operation with the highest score among those whose time lies before a moment. */
  private static final class Best {
    private final TreeMap<Long, Operation> records = new TreeMap<>();

    Best(
        List<Operation> key,
        Predicate<Operation> test,
        ToLongFunction<Operation> time,
        ToLongFunction<Operation> score) {
      long best = Long.MIN_VALUE;
      for (Operation op :
          key.stream().filter(test).sorted(Comparator.comparingLong(time)).toList()) {
        if (score.applyAsLong(op) > best) {
          best = score.applyAsLong(op);
          records.put(time.applyAsLong(op), op);
        }
      }
    }

    @Nullable Operation before(long moment) {
      Map.Entry<Long, Operation> entry = records.lowerEntry(moment);
      return entry == null ? null : entry.getValue();
    }
  }
}
