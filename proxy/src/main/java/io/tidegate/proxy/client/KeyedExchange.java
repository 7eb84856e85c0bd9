package io.tidegate.proxy.client;

import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Output;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A command on one key. Like a get, a read whose value finds no room is run again in its turn. */
final class KeyedExchange extends Exchange implements Consumer<Reply> {
  private final Command.Keyed command;
  private final Request request;
  private final boolean mutates;
  private boolean inFlight;
  private boolean dropped;
  private @Nullable Reply reply;

  KeyedExchange(Pipeline pipeline, Command.Keyed command) {
    super(pipeline);
    this.command = command;
    request = command.request();
    mutates = request.mutates();
    pipeline.hold(weight());
  }

  @Override
  int unsent() {
    return inFlight || reply != null ? 0 : 1;
  }

  @Override
  void send(int window) {
    inFlight = true;
    pipeline.sent(1);
    if (dropped && pipeline.isChangedAfter(this, request.key())) {
      accept(Reply.MISS);
    } else {
      pipeline.router().run(request, this);
    }
  }

  @Override
  public void accept(Reply answer) {
    inFlight = false;
    // The right to recache is given only once, so a reply that carries it is always kept.
    if (answer.won()) {
      pipeline.hold(answer.value().length);
      reply = answer;
    } else if (pipeline.keeps(this, 0, answer.value().length)) {
      reply = answer;
    } else {
      dropped = true;
    }
    pipeline.answered(1);
  }

  @Override
  boolean isInFlight() {
    return inFlight;
  }

  @Override
  boolean write(Output out) {
    if (reply == null || !pipeline.isWritable()) {
      return false;
    }
    command.format().write(reply, out);
    pipeline.hold(-weight() - reply.value().length);
    return true;
  }

  @Override
  byte @Nullable [] mutatedKey() {
    return mutates ? request.key() : null;
  }

  @Override
  boolean names(byte[] key) {
    return Arrays.equals(request.key(), key);
  }

  private long weight() {
    return (long) OVERHEAD + request.key().length + request.value().length;
  }
}
