package io.tidegate.proxy.client;

import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Output;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A command for every node. It runs alone, after all before it and before all after it. */
final class BroadcastExchange extends Exchange {
  /** Starts the command, and later passes on what writes its reply. */
  private final Consumer<Consumer<Consumer<Output>>> action;

  private boolean inFlight;
  private @Nullable Consumer<Output> writer;

  private BroadcastExchange(Pipeline pipeline, Consumer<Consumer<Consumer<Output>>> action) {
    super(pipeline);
    this.action = action;
  }

  static Exchange flushAll(Pipeline pipeline, Command.FlushAll command) {
    return new BroadcastExchange(
        pipeline,
        done ->
            pipeline
                .router()
                .flushAll(
                    command.delay(),
                    reply -> done.accept(out -> command.format().write(reply, out))));
  }

  static Exchange stats(Pipeline pipeline, Command.Stats command, Statistics statistics) {
    return new BroadcastExchange(
        pipeline,
        done ->
            statistics.gather(
                command.group(),
                pipeline.router(),
                stats -> done.accept(out -> command.format().write(stats, out))));
  }

  @Override
  int unsent() {
    return inFlight || writer != null ? 0 : 1;
  }

  @Override
  void send(int window) {
    inFlight = true;
    pipeline.sent(1);
    action.accept(
        reply -> {
          inFlight = false;
          writer = reply;
          pipeline.answered(1);
        });
  }

  @Override
  boolean isInFlight() {
    return inFlight;
  }

  @Override
  boolean write(Output out) {
    if (writer == null || !pipeline.isWritable()) {
      return false;
    }
    writer.accept(out);
    return true;
  }

  @Override
  boolean isExclusive() {
    return true;
  }
}
