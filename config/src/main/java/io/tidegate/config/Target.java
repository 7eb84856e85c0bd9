package io.tidegate.config;

import static java.util.stream.Collectors.joining;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Where a route sends its keys: to a pool, or through a behaviour that wraps other targets. */
public sealed interface Target {
  /** The wrapped target, then the others that this one sends to. */
  List<Target> children();

  /** The target in words, for operators. */
  String describe();

  /** Every pool that may be sent a key, the main one first. */
  default Set<String> pools() {
    Set<String> pools = new LinkedHashSet<>();
    children().forEach(child -> pools.addAll(child.pools()));
    return pools;
  }

  /** The pool that serves a key when all is well. */
  default String mainPool() {
    return children().get(0).mainPool();
  }

  /** Whether it sees to it that the pool keeps no value that a write has replaced. */
  default boolean keepsFresh(String pool) {
    return children().stream().anyMatch(child -> child.keepsFresh(pool));
  }

  /** Whether it may store values in the pool in pieces. */
  default boolean splitsIn(String pool) {
    return children().stream().anyMatch(child -> child.splitsIn(pool));
  }

  /** Whether a client may have to wait for more than one command to a pool. */
  default boolean takesSteps() {
    return true;
  }

  private static String nested(Target target) {
    return target instanceof Pool ? target.describe() : "(" + target.describe() + ")";
  }

  /** A pool, by its name. */
  record Pool(String name) implements Target {
    @Override
    public List<Target> children() {
      return List.of();
    }

    @Override
    public String describe() {
      return name;
    }

    @Override
    public Set<String> pools() {
      return Set.of(name);
    }

    @Override
    public String mainPool() {
      return name;
    }

    @Override
    public boolean keepsFresh(String pool) {
      return name.equals(pool);
    }

    @Override
    public boolean takesSteps() {
      return false;
    }
  }

  /** Fills a new pool from an old one, as keys are used. */
  record Warm(Target inner, Target old) implements Target {
    @Override
    public List<Target> children() {
      return List.of(inner, old);
    }

    @Override
    public String describe() {
      return inner.describe() + ", warmed from " + nested(old);
    }
  }

  /** Repeats each write in other targets. */
  record Mirror(Target inner, List<Target> mirrors) implements Target {
    @Override
    public List<Target> children() {
      return Stream.concat(Stream.of(inner), mirrors.stream()).toList();
    }

    @Override
    public String describe() {
      return inner.describe()
          + ", mirrored to "
          + mirrors.stream().map(Target::nested).collect(joining(" and "));
    }
  }

  /**
   * Uses a gutter for the keys whose nodes have failed.
   *
   * @param maxTtl the most seconds that an item lives in the gutter; 0 for no limit
   * @param invalidate whether every write also deletes its key in the gutter
   * @param onMiss whether a read that misses tries the gutter too
   */
  record Failover(Target inner, Target gutter, int maxTtl, boolean invalidate, boolean onMiss)
      implements Target {
    @Override
    public List<Target> children() {
      return List.of(inner, gutter);
    }

    @Override
    public String describe() {
      return inner.describe() + ", failing over to " + nested(gutter);
    }

    @Override
    public boolean keepsFresh(String pool) {
      return inner.keepsFresh(pool) || (invalidate && gutter.keepsFresh(pool));
    }
  }

  /**
   * Keeps copies of what is read in a nearer pool.
   *
   * @param maxTtl the most seconds that a copy lives; 0 for no limit
   */
  record Near(Target inner, Target near, int maxTtl) implements Target {
    @Override
    public List<Target> children() {
      return List.of(inner, near);
    }

    @Override
    public String describe() {
      return inner.describe() + ", read through " + nested(near);
    }
  }

  /** Sends some commands elsewhere. */
  record ByCommand(Target inner, Map<Command, Target> exceptions) implements Target {
    @Override
    public List<Target> children() {
      return Stream.concat(Stream.of(inner), exceptions.values().stream()).toList();
    }

    @Override
    public String describe() {
      return inner.describe()
          + exceptions.entrySet().stream()
              .map(entry -> ", " + entry.getKey().label() + " to " + nested(entry.getValue()))
              .collect(joining());
    }
  }

  /** Repeats the traffic of a share of the keys in another target, and ignores its answers. */
  record Shadow(Target inner, Target shadow, double share) implements Target {
    @Override
    public List<Target> children() {
      return List.of(inner, shadow);
    }

    @Override
    public String describe() {
      return inner.describe() + ", shadowed to " + nested(shadow);
    }

    @Override
    public boolean keepsFresh(String pool) {
      return inner.keepsFresh(pool);
    }

    @Override
    public boolean takesSteps() {
      return inner.takesSteps();
    }
  }

  /**
   * Stores the values of more than {@code size} bytes in pieces of that size.
   *
   * @param maxValue the largest value, even after appending
   */
  record Split(Target inner, int size, int maxValue) implements Target {
    @Override
    public List<Target> children() {
      return List.of(inner);
    }

    @Override
    public String describe() {
      return inner.describe() + ", split above " + Scalars.spellSize(size);
    }

    @Override
    public boolean splitsIn(String pool) {
      return pools().contains(pool);
    }
  }

  /**
   * Limits keys read, writes and deletes a second; 0 is no limit.
   *
   * @param burstMillis how much unused allowance is kept
   */
  record Rate(Target inner, int gets, int sets, int deletes, long burstMillis) implements Target {
    @Override
    public List<Target> children() {
      return List.of(inner);
    }

    @Override
    public String describe() {
      return inner.describe() + ", rate limited";
    }

    @Override
    public boolean takesSteps() {
      return inner.takesSteps();
    }
  }

  /** Prefers the replicas in a zone. */
  record Zone(Target inner, String zone) implements Target {
    @Override
    public List<Target> children() {
      return List.of(inner);
    }

    @Override
    public String describe() {
      return inner.describe() + ", preferring zone " + zone;
    }

    @Override
    public boolean takesSteps() {
      return inner.takesSteps();
    }
  }

  /** The text protocol's commands on keys. Those of the other protocols count as their likes. */
  enum Command {
    GET,
    GETS,
    GAT,
    TOUCH,
    SET,
    CAS,
    ADD,
    REPLACE,
    APPEND,
    PREPEND,
    INCR,
    DECR,
    DELETE;

    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
