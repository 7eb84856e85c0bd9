package io.tidegate.proxy.client;

import io.tidegate.proxy.protocol.Output;
import org.jspecify.annotations.Nullable;

/** One command of a {@link Pipeline}, from when it is decoded until its reply is written. */
abstract class Exchange {
  /** Roughly what an exchange, or one key of it, costs in objects. */
  static final int OVERHEAD = 64;

  /** A value this small is never dropped to save memory. */
  static final int SMALL_VALUE = 1024;

  final Pipeline pipeline;
  @Nullable Exchange next;

  Exchange(Pipeline pipeline) {
    this.pipeline = pipeline;
  }

  /** How many keys are still to be asked for. */
  abstract int unsent();

  /** Asks for at most this many of them. Called only when none is in flight. */
  abstract void send(int window);

  abstract boolean isInFlight();

  /** Writes what is ready, in order, and returns whether that was all. */
  abstract boolean write(Output out);

  /** Whether it must neither overtake nor be overtaken by any other command. */
  boolean isExclusive() {
    return false;
  }

  /** The key it changes, if any. */
  byte @Nullable [] mutatedKey() {
    return null;
  }

  boolean names(byte[] key) {
    return false;
  }

  /** Whether the order of the two decides what either does. */
  final boolean conflictsWith(Exchange other) {
    byte[] mine = mutatedKey();
    byte[] theirs = other.mutatedKey();
    return (mine != null && other.names(mine)) || (theirs != null && names(theirs));
  }
}
