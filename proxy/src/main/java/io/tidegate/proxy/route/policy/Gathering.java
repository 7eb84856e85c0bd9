package io.tidegate.proxy.route.policy;

import io.tidegate.proxy.protocol.Reply;
import java.util.function.Consumer;

/**
 * Waits for several replies, and passes on the first that is not a success, or else the outcome.
 */
final class Gathering implements Consumer<Reply> {
  private final Consumer<Reply> replier;
  private Reply outcome;
  private boolean spoilt;
  private int pending;

  private Gathering(int count, Reply outcome, Consumer<Reply> replier) {
    this.pending = count;
    this.outcome = outcome;
    this.replier = replier;
  }

  static Consumer<Reply> of(int count, Reply outcome, Consumer<Reply> replier) {
    return new Gathering(count, outcome, replier);
  }

  @Override
  public void accept(Reply reply) {
    if (!reply.isOk() && !spoilt) {
      spoilt = true;
      outcome = reply;
    }
    if (--pending == 0) {
      replier.accept(outcome);
    }
  }
}
