package io.tidegate.sim;

import io.tidegate.view.View;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** One command on one key, as its client saw it. A multi-get is one for each key. */
final class Act {
  /** The commands. */
  enum Type {
    GET,
    GAT,
    SET,
    ADD,
    CAS,
    REPLACE,
    APPEND,
    DELETE,
    TOUCH,
    INCR,
    FLUSH
  }

  final Type type;
  final String key;
  final String connection;
  final long start;

  /** When its reply came; never, until one does. */
  long end = Long.MAX_VALUE;

  /** The reply's line, but for a read that was answered. Null if there was none. */
  @Nullable String reply;

  /** What it writes. */
  String written = "";

  /** What it read; for a {@code cas}, what was read with its token. Appended parts follow a +. */
  @Nullable String seen;

  int ttl;

  /** The view that its loop served when it was sent. */
  @Nullable View view;

  /** Whether it ran while closing, or a later view had been published by its end. */
  boolean racesMove;

  Act(Type type, String key, String connection, long start) {
    this.type = type;
    this.key = key;
    this.connection = connection;
    this.start = start;
  }

  /** Whether it is known to have run by its end. */
  boolean isAnswered() {
    return reply != null && !reply.contains("ERROR");
  }

  boolean isRefused() {
    return "NOT_STORED".equals(reply) || "EXISTS".equals(reply) || "NOT_FOUND".equals(reply);
  }

  boolean succeeded() {
    return isAnswered() && !isRefused();
  }

  /** Whether it puts a whole value in place, if it succeeds. */
  boolean stores() {
    return type == Type.SET || type == Type.ADD || type == Type.CAS || type == Type.REPLACE;
  }

  /** Whether the key certainly held nothing when it took effect. */
  boolean emptied() {
    return (type == Type.DELETE || type == Type.FLUSH) ? isAnswered() : ttl < 0 && succeeded();
  }

  /** Whether it certainly took effect before the other did, by the clock or on one connection. */
  boolean precedes(Act other) {
    return start < other.start
        && (end < other.start || connection.equals(other.connection))
        && isAnswered();
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "[%s %s %s %s -> %s %s, %.3f..%.3f]",
        connection,
        type,
        key,
        written,
        reply,
        seen == null ? "" : seen,
        start / 1e6,
        reply == null ? Double.NaN : end / 1e6);
  }
}
