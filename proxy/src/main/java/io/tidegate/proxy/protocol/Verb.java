package io.tidegate.proxy.protocol;

import java.util.Locale;

/** What a {@link Request} does, whichever protocol it came in. */
public enum Verb {
  GET,
  GAT,
  TOUCH,
  SET,
  ADD,
  REPLACE,
  APPEND,
  PREPEND,
  INCR,
  DECR,
  DELETE,
  /** The meta protocol's {@code me}. */
  DEBUG,
  FLUSH_ALL,
  STATS,
  VERSION;

  private final String label = name().toLowerCase(Locale.ROOT);

  /** The name in metrics and, where it has the command, in the text protocol. */
  public String label() {
    return label;
  }

  /** Whether a value follows the command line. */
  public boolean stores() {
    return this == SET || this == ADD || this == REPLACE || this == APPEND || this == PREPEND;
  }

  public boolean isArithmetic() {
    return this == INCR || this == DECR;
  }
}
