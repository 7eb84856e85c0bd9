package io.tidegate.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One row of a comparison.
 *
 * @param stored how many of the traffic's keys exist
 * @param config lines for the top level of Tidegate's config
 * @param pool lines for its pool
 */
record Workload(
    String name, Traffic traffic, int nodes, int stored, List<String> config, List<String> pool) {

  /** On eight nodes, with every key stored and default settings. */
  static Workload of(String name, Traffic traffic) {
    return new Workload(name, traffic, 8, traffic.keys(), List.of(), List.of());
  }

  Workload on(int nodeCount, String... poolLines) {
    return new Workload(name, traffic, nodeCount, stored, config, List.of(poolLines));
  }

  Workload storing(int keys) {
    return new Workload(name, traffic, nodes, keys, config, pool);
  }

  Workload with(String configLine) {
    return new Workload(name, traffic, nodes, stored, List.of(configLine), pool);
  }

  /** Starts the nodes and, in front of the same ones, each contender, and stores the keys. */
  List<Target> start(Stage stage, List<Contender> contenders, List<String> prefix)
      throws IOException {
    Setup setup = new Setup(Stage.addresses(stage.nodes(nodes, 256)), 0, prefix, config, pool);
    Values values = new Values(stored, traffic.valueBytes());
    List<Target> targets = new ArrayList<>();
    for (Contender contender : contenders) {
      Target target = contender.start(stage, setup);
      values.store(target.address(), IntStream.range(0, stored));
      targets.add(target);
    }
    return targets;
  }

  Load connect(Contender contender, Target target) throws IOException {
    Traffic spoken = traffic.in(contender.protocolFor(traffic.protocol()));
    return new Load(target.address(), traffic.connections(), UniformClient.of(spoken, 1));
  }

  Round closedLoop(Contender contender, Target target, double seconds) throws IOException {
    try (Load load = connect(contender, target)) {
      return Round.of(target, () -> load.closedLoop(seconds));
    }
  }
}
