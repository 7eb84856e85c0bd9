package io.tidegate.proxy.client;

import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Output;

/** A command that the decoder has answered already, waiting for its place among the replies. */
final class FixedExchange extends Exchange {
  private final byte[] reply;

  FixedExchange(Pipeline pipeline, Command.Fixed command) {
    super(pipeline);
    reply = command.reply();
    pipeline.hold((long) OVERHEAD + reply.length);
    pipeline.progressed();
  }

  @Override
  int unsent() {
    return 0;
  }

  @Override
  void send(int window) {
    throw new IllegalStateException("a fixed reply has nothing to send");
  }

  @Override
  boolean isInFlight() {
    return false;
  }

  @Override
  boolean write(Output out) {
    if (!pipeline.isWritable()) {
      return false;
    }
    out.put(reply);
    pipeline.hold(-OVERHEAD - reply.length);
    return true;
  }
}
