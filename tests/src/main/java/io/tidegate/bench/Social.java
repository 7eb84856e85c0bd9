package io.tidegate.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "social",
    description = "Gets all of a random user's friends, checking every value.")
final class Social implements Callable<Integer> {
  @Mixin Lineup lineup = new Lineup();
  @Mixin Rounds rounds = new Rounds();
  @Mixin Cores cores = new Cores();

  @Parameters(paramLabel = "EDGES", description = Graph.FORMAT)
  Path edges = Path.of("");

  @Option(names = "--nodes", description = "How many memcached nodes hold the users.")
  int nodes = 16;

  @Option(names = "--connections", description = "How many requests are in flight.")
  int connections = 32;

  @Override
  public Integer call() throws IOException {
    cores.pinLoad();
    Graph graph = Graph.read(edges);
    List<Contender> contenders = lineup.contenders();
    Traffic traffic = Traffic.of(connections, 1, 1, 0).over(graph.users(), 100);
    Values values = new Values(traffic.keys(), traffic.valueBytes());
    System.out.printf(
        "%s, an item of 100 bytes a user, %d nodes, %d connections. A wrong value ends the run.%n",
        graph.summary(), nodes, connections);
    try (Stage stage = new Stage()) {
      Workload workload = Workload.of("friends", traffic).on(nodes);
      rounds.compare(
          rounds.table(),
          workload.name(),
          contenders,
          workload.start(stage, contenders, cores.proxyPrefix()),
          (contender, target, seconds) -> {
            Iterator<int[]> requests = graph.requests(1, Long.MAX_VALUE);
            try (Load load =
                new Load(
                    target.address(), connections, () -> new CheckingClient(values, requests))) {
              return Round.of(target, () -> load.closedLoop(seconds));
            }
          });
    }
    return rounds.status();
  }
}
