package io.tidegate.bench;

import io.tidegate.rig.Child;
import java.util.List;
import picocli.CommandLine.Option;

/** Keeps the proxy and its load on different cores. */
final class Cores {
  @Option(names = "--proxy-cpus", description = "The proxy's cores, as taskset lists them.")
  String proxy = "0";

  @Option(names = "--load-cpus", description = "The cores of the nodes and the load generator.")
  String load = "1";

  /** Moves this process, and so whatever it starts later, to the load's cores. */
  void pinLoad() {
    Child.run("taskset", "-a", "-p", "-c", load, String.valueOf(ProcessHandle.current().pid()));
  }

  List<String> proxyPrefix() {
    return on(proxy);
  }

  static List<String> on(String cpus) {
    return List.of("taskset", "-c", cpus);
  }
}
