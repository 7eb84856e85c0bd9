package io.tidegate.migrator.tune;

import io.tidegate.config.Address;
import io.tidegate.config.Server;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Runs the operator's commands, with no shell and with their arguments as written. The node is
 * named in the environment. One node's commands run in the order given. The tuner's thread owns it.
 */
final class Commands {
  static final Duration LIMIT = Duration.ofMinutes(10);

  private final String pool;
  private final Map<Address, CompletableFuture<Optional<String>>> latest = new HashMap<>();

  Commands(String pool) {
    this.pool = pool;
  }

  /** Completes with what went wrong, if anything did. An empty command succeeds. */
  CompletableFuture<Optional<String>> run(List<String> command, Server node) {
    latest.values().removeIf(CompletableFuture::isDone);
    CompletableFuture<Optional<String>> result =
        latest
            .getOrDefault(node.address(), CompletableFuture.completedFuture(Optional.empty()))
            .thenCompose(earlier -> start(command, node));
    latest.put(node.address(), result);
    return result;
  }

  private CompletableFuture<Optional<String>> start(List<String> command, Server node) {
    if (command.isEmpty()) {
      return CompletableFuture.completedFuture(Optional.empty());
    }
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .redirectOutput(ProcessBuilder.Redirect.INHERIT)
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    builder
        .environment()
        .putAll(
            Map.of(
                "TIDEGATE_POOL", pool,
                "TIDEGATE_NODE_ADDRESS", node.address().toString(),
                "TIDEGATE_NODE_NAME", node.name(),
                "TIDEGATE_NODE_HOST", node.host()));
    try {
      Process process = builder.start();
      process.getOutputStream().close();
      return process
          .onExit()
          .orTimeout(LIMIT.toSeconds(), TimeUnit.SECONDS)
          .handle((ended, late) -> outcome(command.get(0), process));
    } catch (IOException e) {
      return CompletableFuture.completedFuture(Optional.of(String.valueOf(e.getMessage())));
    }
  }

  private static Optional<String> outcome(String program, Process process) {
    if (process.isAlive()) {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
      return Optional.of(program + " was killed after " + LIMIT.toMinutes() + " minutes");
    }
    return process.exitValue() == 0
        ? Optional.empty()
        : Optional.of(program + " exited with status " + process.exitValue());
  }
}
