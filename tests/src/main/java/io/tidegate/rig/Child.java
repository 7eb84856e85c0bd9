package io.tidegate.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A process whose output is captured, and which the kernel kills when this JVM ends, however it
 * ends. Needs Linux and util-linux's {@code setpriv}.
 */
public final class Child implements AutoCloseable {
  // The death signal fires when the thread that forked ends, so one thread that never does forks.
  private static final ExecutorService PARENT =
      Executors.newSingleThreadExecutor(
          task -> {
            Thread thread = new Thread(task, "rig-parent");
            thread.setDaemon(true);
            return thread;
          });

  private final List<String> command;
  private final Path log;
  private final Process process;

  private Child(List<String> command, Map<String, String> environment) throws IOException {
    this.command = List.copyOf(command);
    log = Files.createTempFile("tidegate-rig", ".log");
    log.toFile().deleteOnExit();
    ProcessBuilder builder = new ProcessBuilder("setpriv", "--pdeathsig", "KILL");
    builder.command().addAll(command);
    builder.environment().putAll(environment);
    builder.redirectInput(new File("/dev/null"));
    process = builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  public static Child start(List<String> command, Map<String, String> environment) {
    return CompletableFuture.supplyAsync(() -> fork(command, environment), PARENT).join();
  }

  public static Child start(String... command) {
    return start(List.of(command), Map.of());
  }

  /** Runs a command to its end and returns its output; throws with the output if it fails. */
  public static String run(String... command) {
    try (Child child = start(command)) {
      int status = child.awaitExit();
      if (status != 0) {
        throw new IllegalStateException("exit status " + status + " from " + child);
      }
      return child.output();
    }
  }

  private static Child fork(List<String> command, Map<String, String> environment) {
    try {
      return new Child(command, environment);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public long pid() {
    return process.pid();
  }

  public ProcessHandle handle() {
    return process.toHandle();
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  /** Throws, with the output, if the process has ended. */
  public void requireAlive() {
    if (!isAlive()) {
      throw new IllegalStateException("exit status " + process.exitValue() + " from " + this);
    }
  }

  /** Standard output and error so far. */
  public String output() {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for the end and returns the exit status. */
  public int awaitExit() {
    process.onExit().completeOnTimeout(process, Wait.PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
    if (isAlive()) {
      throw new IllegalStateException("still running: " + this);
    }
    return process.exitValue();
  }

  /** Sends SIGTERM, and does not wait. */
  public void terminate() {
    process.destroy();
  }

  /** Sends SIGKILL and waits for the end. */
  public void kill() {
    process.destroyForcibly();
    awaitExit();
  }

  /** Sends SIGSTOP and waits until every thread has stopped. */
  public void pause() {
    signal("STOP");
    Wait.until("process " + pid() + " to stop", this::isStopped);
  }

  public void resume() {
    signal("CONT");
  }

  private void signal(String name) {
    requireAlive();
    run("sh", "-c", "kill -" + name + " " + pid());
  }

  private boolean isStopped() {
    try (Stream<Path> threads = Files.list(Path.of("/proc/" + pid() + "/task"))) {
      for (Path thread : threads.toList()) {
        if (!Files.readString(thread.resolve("status")).contains("State:\tT")) {
          return false;
        }
      }
      return true;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Kills the process and whatever it started. */
  @Override
  public void close() {
    List<ProcessHandle> descendants = isAlive() ? process.descendants().toList() : List.of();
    kill();
    descendants.forEach(ProcessHandle::destroyForcibly);
  }

  @Override
  public String toString() {
    return String.join(" ", command) + "\n" + output();
  }
}
