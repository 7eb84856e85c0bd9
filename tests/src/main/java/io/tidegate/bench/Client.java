package io.tidegate.bench;

import java.nio.ByteBuffer;

/** What one connection of a {@link Load} says, and what it makes of the replies. */
interface Client {
  /** Writes the next batch of requests, or nothing if it has no more. */
  void request(ByteBuffer out, Tally tally);

  /** Consumes what it can, and returns whether the whole batch has been answered. */
  boolean reply(ByteBuffer in, Tally tally);
}
