package io.tidegate.rig;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.LongSupplier;

/**
 * Runs clients, each on a thread of its own, and throws what they throw on the test's thread. That
 * thread owns it; clients call only {@link #isRunning}.
 */
public final class ClientThreads implements AutoCloseable {
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<CompletableFuture<Void>> clients = new ArrayList<>();
  private volatile boolean running = true;

  /** The client must return soon after {@link #isRunning} turns false. */
  public void start(Runnable client) {
    clients.add(CompletableFuture.runAsync(client, threads));
  }

  public boolean isRunning() {
    return running;
  }

  /** Waits until a count that the clients keep has risen by this much, or one of them fails. */
  public void awaitMore(int more, String what, LongSupplier count) {
    long goal = count.getAsLong() + more;
    Wait.until(
        more + " " + what,
        () -> {
          clients.stream().filter(CompletableFuture::isDone).forEach(CompletableFuture::join);
          return count.getAsLong() >= goal;
        });
  }

  /** Stops the clients and waits for them. */
  @Override
  public void close() {
    running = false;
    threads.shutdown();
    clients.forEach(CompletableFuture::join);
  }
}
