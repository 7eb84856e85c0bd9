package io.tidegate.bench;

import io.tidegate.config.Address;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Memcached;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A temporary directory and the processes of one experiment, which end together. */
final class Stage implements AutoCloseable {
  private final Deque<Runnable> endings = new ArrayDeque<>();
  private final Path directory;

  Stage() throws IOException {
    directory = Files.createTempDirectory("tidegate-bench");
  }

  Path directory() {
    return directory;
  }

  void onClose(Runnable ending) {
    endings.push(ending);
  }

  /** Starts nodes on the cores that this process may use. */
  List<Memcached> nodes(int count, int megabytes) {
    return IntStream.range(0, count)
        .mapToObj(i -> node(List.of(), "-m", String.valueOf(megabytes)))
        .toList();
  }

  Memcached node(List<String> prefix, String... arguments) {
    Memcached node = Memcached.start(FreePorts.address(), prefix, arguments);
    onClose(node::close);
    return node;
  }

  static List<Address> addresses(List<Memcached> nodes) {
    return nodes.stream().map(Memcached::address).toList();
  }

  static long total(List<Memcached> nodes, String stat) {
    return nodes.stream().mapToLong(node -> node.stat(stat)).sum();
  }

  @Override
  public void close() throws IOException {
    endings.forEach(Runnable::run);
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
