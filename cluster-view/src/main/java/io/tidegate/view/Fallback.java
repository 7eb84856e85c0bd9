package io.tidegate.view;

import io.tidegate.config.Address;

/**
 * Tells a draining read whether a key that its new home lacks may still be at its old one. A wrong
 * answer costs a request or a miss, never freshness. Safe for any thread.
 */
public interface Fallback {
  /** Asks the old home every time: for when there are no digests. */
  Fallback ALWAYS = (source, key) -> true;

  /** Never asks the old home. */
  Fallback NEVER = (source, key) -> false;

  boolean mayHold(Address source, byte[] key);

  /** Notes that the key was just deleted at the source, which held it. */
  default void left(Address source, byte[] key) {}
}
