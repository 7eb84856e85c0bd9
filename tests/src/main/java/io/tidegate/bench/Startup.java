package io.tidegate.bench;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "startup", description = "The time from start to the first reply from a node.")
final class Startup implements Callable<Integer> {
  @Mixin Lineup lineup = new Lineup();
  @Mixin Cores cores = new Cores();

  @Option(
      names = {"-r", "--rounds"},
      description = "Starts of each contender.")
  int rounds = 5;

  @Override
  public Integer call() throws IOException {
    cores.pinLoad();
    List<Contender> contenders = lineup.contenders();
    double[][] millis = new double[contenders.size()][rounds];
    try (Stage nodes = new Stage()) {
      Setup setup = Setup.of(Stage.addresses(nodes.nodes(8, 64)), cores.proxyPrefix());
      for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < contenders.size(); i++) {
          try (Stage stage = new Stage()) {
            long start = System.nanoTime();
            contenders.get(i).start(stage, setup);
            millis[i][round] = (System.nanoTime() - start) / 1e6;
          }
        }
      }
    }
    Table table =
        new Table(
            "From running the launcher to the first reply from one of 8 nodes, polled every 10 ms.",
            "Contender",
            "Median of " + rounds + ", ms",
            "Slowest, ms");
    for (int i = 0; i < contenders.size(); i++) {
      table.row(
          "%s | %,.0f | %,.0f",
          contenders.get(i).name(),
          Sample.median(millis[i]),
          Arrays.stream(millis[i]).max().orElseThrow());
    }
    return 0;
  }
}
