package io.tidegate.proxy.protocol;

import static java.util.Objects.requireNonNull;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One key of a lookup, or one request, queued for a node. */
final class Call {
  final byte[] key;
  final long queuedAt;
  final @Nullable Lookup lookup;
  final int index;
  final @Nullable Request request;
  private final @Nullable Consumer<Reply> replier;

  /** Whether this is the last key of its merged get. */
  boolean last;

  boolean retried;

  Call(Lookup lookup, int index, long now) {
    this.key = lookup.key(index);
    this.queuedAt = now;
    this.lookup = lookup;
    this.index = index;
    this.request = null;
    this.replier = null;
  }

  Call(Request request, Consumer<Reply> replier, long now) {
    this.key = request.key;
    this.queuedAt = now;
    this.lookup = null;
    this.index = 0;
    this.request = request;
    this.replier = replier;
  }

  boolean mutates() {
    return request != null && request.mutates();
  }

  void answer(@Nullable Item item) {
    requireNonNull(lookup).answer(index, item);
  }

  void lend(Loan loan) {
    requireNonNull(lookup).lend(index, loan);
  }

  void reply(Reply reply) {
    requireNonNull(replier).accept(reply);
  }

  void fail(Reply failure) {
    if (lookup != null) {
      lookup.fail(index);
    } else {
      reply(failure);
    }
  }
}
