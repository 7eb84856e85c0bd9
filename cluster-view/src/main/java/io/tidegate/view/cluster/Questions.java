package io.tidegate.view.cluster;

import io.tidegate.view.cluster.Message.Answer;
import io.tidegate.view.cluster.Message.Ask;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What this proxy has asked the leader. Each is repeated until some leader answers it. */
final class Questions {
  private static final int MAX_OPEN = 256;
  private static final long REPEAT = Timing.millis(1000);

  private final Scheduler scheduler;
  private final Consumer<Message> leader;
  private final Map<Long, Open> open = new LinkedHashMap<>();
  private long lastId;
  private boolean closed;

  private static final class Open {
    final Ask ask;
    final long patience;
    final CompletableFuture<byte[]> result;
    long heardAt;
    long askedAt;

    Open(Ask ask, long patience, CompletableFuture<byte[]> result, long now) {
      this.ask = ask;
      this.patience = patience;
      this.result = result;
      heardAt = now;
      askedAt = now;
    }
  }

  Questions(Scheduler scheduler, Consumer<Message> leader) {
    this.scheduler = scheduler;
    this.leader = leader;
  }

  /**
   * Safe for any thread.
   *
   * @param patience how long it may go without a sign that somebody works on it
   */
  CompletableFuture<byte[]> ask(@Nullable String pool, byte[] question, long patience) {
    CompletableFuture<byte[]> result = new CompletableFuture<>();
    scheduler.execute(
        () -> {
          if (closed || open.size() >= MAX_OPEN) {
            fail(
                result,
                closed ? "the proxy has stopped" : "too many requests wait for the coordinator");
            return;
          }
          Ask ask = new Ask(++lastId, pool, question);
          open.put(ask.id(), new Open(ask, patience, result, scheduler.nanos()));
          leader.accept(ask);
        });
    return result;
  }

  void on(Answer answer) {
    Open question = open.get(answer.id());
    if (question == null) {
      return;
    }
    question.heardAt = scheduler.nanos();
    if (answer.result() != null) {
      question.result.complete(answer.result());
    } else if (answer.error() != null) {
      fail(question.result, answer.error());
    }
  }

  void tick() {
    long now = scheduler.nanos();
    open.values().removeIf(question -> question.result.isDone());
    for (Open question : open.values()) {
      if (now - question.heardAt > question.patience) {
        String pool = question.ask.pool();
        fail(question.result, "no coordinator answers" + (pool == null ? "" : " for pool " + pool));
      } else if (now - question.askedAt >= REPEAT) {
        question.askedAt = now;
        leader.accept(question.ask);
      }
    }
  }

  void close() {
    closed = true;
    open.values().forEach(question -> fail(question.result, "the proxy has stopped"));
  }

  private static void fail(CompletableFuture<byte[]> result, String why) {
    result.completeExceptionally(new IllegalStateException(why));
  }
}
