package io.tidegate.rig;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * One command on one key, as its client saw it. Times come from any one clock. No two writes of a
 * key may store the same value.
 *
 * @param value what was written or returned; null for a miss, a delete or a failed increment
 * @param replaced for a {@code cas}, the value that came with its token
 */
public record Operation(
    String key,
    Kind kind,
    Outcome outcome,
    @Nullable String value,
    @Nullable String replaced,
    long start,
    long end) {

  /** The commands. A counter is 0 before the history, and is then only incremented and read. */
  public enum Kind {
    GET,
    SET,
    ADD,
    CAS,
    DELETE,
    /** An increment by one. */
    INCR,
    /** A read of a counter. */
    COUNT
  }

  /** What the reply says of the effect. */
  public enum Outcome {
    /** It took effect between start and end. So does any answered read or delete. */
    DONE,
    /** It had no effect: {@code NOT_STORED}, {@code EXISTS} or {@code NOT_FOUND}. */
    REFUSED,
    /** An error or no reply: it may take effect at any time after its start, or never. */
    UNKNOWN;

    /** The outcome that a text reply to a storage or arithmetic command stands for. */
    public static Outcome of(String reply) {
      return switch (reply) {
        case "NOT_STORED", "EXISTS", "NOT_FOUND" -> REFUSED;
        default -> reply.contains("ERROR") ? UNKNOWN : DONE;
      };
    }
  }

  /** Any operation but a {@code cas}. */
  public static Operation of(
      String key, Kind kind, Outcome outcome, @Nullable String value, long start, long end) {
    return new Operation(key, kind, outcome, value, null, start, end);
  }

  boolean isDone() {
    return outcome == Outcome.DONE;
  }

  boolean stores() {
    return kind == Kind.SET || kind == Kind.ADD || kind == Kind.CAS;
  }

  /** The last moment at which it can take effect. */
  long latest() {
    return outcome == Outcome.UNKNOWN ? Long.MAX_VALUE : end;
  }

  long number() {
    return Long.parseLong(requireNonNull(value).strip());
  }
}
