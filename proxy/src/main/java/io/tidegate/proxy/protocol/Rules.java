package io.tidegate.proxy.protocol;

import io.tidegate.config.Limits;

/** What a decoder may accept. The answers can change while a connection is open. */
public interface Rules {
  Limits limits();

  boolean allowsFlush();

  /** Whether there is memory for a value of this size. */
  boolean admits(int bytes);
}
