package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.Splitter;
import io.tidegate.config.Address;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The memcached processes of {@code tidegate dev}. Start them from a thread that outlives them. */
final class LocalNodes implements AutoCloseable {
  /** The line that a pool of these nodes needs in its config. */
  static final String TIMEOUT_SETTING =
      "timeout: 5s # a developer's machine can be busy, and a node that times out is taken out";

  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final Pattern PORT = Pattern.compile("TCP INET: (\\d+)");

  /**
   * Where Linux has these, the kernel ends a node even if this JVM is killed, and Ctrl-C doesn't
   * reach it before the proxy has drained.
   */
  private static final List<String> TETHER = List.of("setpriv", "--pdeathsig", "TERM", "setsid");

  private final Path dir;
  private final List<String> command = new ArrayList<>();
  private final List<Process> processes = new ArrayList<>();

  record Node(Address address, long pid) {}

  /** Installs memcached, saying so, if it is missing. */
  LocalNodes(Path home, Path dir) throws IOException, InterruptedException {
    this.dir = dir;
    if (!isOnPath("memcached")) {
      install(home.resolve("bin/install-packages"));
    }
    if (canTether()) {
      command.addAll(TETHER);
    }
    // With port -1 memcached takes a free one, and tells which. It reads -u only as root.
    command.addAll(
        List.of("memcached", "-l", "127.0.0.1", "-p", "-1", "-U", "0", "-m", "64", "-t", "1"));
    command.addAll(List.of("-u", System.getProperty("user.name")));
  }

  Node start() throws IOException, InterruptedException {
    String name = "memcached-" + (processes.size() + 1);
    Path portFile = dir.resolve(name + ".port");
    Path log = dir.resolve(name + ".log");
    Files.deleteIfExists(portFile);
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
    builder.environment().put("MEMCACHED_PORT_FILENAME", portFile.toString());
    Process process = builder.start();
    processes.add(process);
    long start = System.nanoTime();
    while (System.nanoTime() - start < PATIENCE.toNanos()
        && !process.waitFor(10, TimeUnit.MILLISECONDS)) {
      Matcher port = PORT.matcher(Files.exists(portFile) ? Files.readString(portFile) : "");
      if (port.find()) {
        Files.delete(portFile);
        return new Node(new Address("127.0.0.1", Integer.parseInt(port.group(1))), process.pid());
      }
    }
    throw new Failure(
        Failure.FAILED, "memcached did not start: " + Files.readString(log, ISO_8859_1).strip());
  }

  @Override
  public void close() {
    // They hold nothing worth a graceful exit, which takes memcached up to a second.
    processes.forEach(Process::destroyForcibly);
    processes.forEach(process -> process.onExit().join());
  }

  private static void install(Path installer) throws IOException, InterruptedException {
    if (Files.isExecutable(installer)
        && new ProcessBuilder(installer.toString(), "memcached").inheritIO().start().waitFor()
            != 0) {
      throw new Failure(Failure.FAILED, "dev needs memcached");
    }
    if (!isOnPath("memcached")) {
      throw new Failure(
          Failure.FAILED, "memcached is not on the PATH; run: sudo apt-get install memcached");
    }
  }

  private static boolean canTether() throws IOException, InterruptedException {
    List<String> trial = new ArrayList<>(TETHER);
    trial.add("true");
    return isOnPath(TETHER.get(0))
        && new ProcessBuilder(trial)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor()
            == 0;
  }

  private static boolean isOnPath(String program) {
    return Splitter.on(File.pathSeparatorChar)
        .splitToStream(System.getenv().getOrDefault("PATH", ""))
        .anyMatch(directory -> Files.isExecutable(Path.of(directory, program)));
  }
}
