package io.tidegate.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "growth", description = "What more threads, nodes, connections and replicas cost.")
final class Growth implements Callable<Integer> {
  enum Axis {
    THREADS,
    NODES,
    CONNECTIONS,
    REPLICAS,
    IDLE
  }

  private static final int MANY = 10_000;

  @Mixin Lineup lineup = new Lineup();
  @Mixin Rounds rounds = new Rounds();
  @Mixin Cores cores = new Cores();

  @Option(
      names = "--axes",
      split = ",",
      paramLabel = "AXIS",
      description = "What grows; idle is the memory of an idle connection.")
  List<Axis> axes = List.of(Axis.values());

  @Option(
      names = "--thread-cpus",
      description =
          "The proxy's cores when threads grow. Keep them off the load's, if there are enough.")
  String threadCpus = "0,1";

  @Override
  public Integer call() throws IOException {
    cores.pinLoad();
    List<Contender> contenders = lineup.contenders();
    if (axes.stream().anyMatch(axis -> axis != Axis.IDLE)) {
      Table table = rounds.table();
      for (Axis axis : axes) {
        List<String> prefix = axis == Axis.THREADS ? Cores.on(threadCpus) : cores.proxyPrefix();
        for (Workload workload : workloads(axis)) {
          try (Stage stage = new Stage()) {
            List<Target> targets = workload.start(stage, contenders, prefix);
            rounds.compare(table, workload.name(), contenders, targets, workload::closedLoop);
          }
        }
      }
    }
    if (axes.contains(Axis.IDLE)) {
      reportIdleConnections(contenders);
    }
    return rounds.status();
  }

  private static List<Workload> workloads(Axis axis) {
    return switch (axis) {
      case THREADS ->
          Stream.of(1, 2)
              .map(
                  n ->
                      Workload.of("pipelined, threads: " + n, Speed.PIPELINED)
                          .with("threads: " + n))
              .toList();
      case NODES ->
          // The timeout is twemproxy's: hundreds of nodes on one core are slow to answer.
          Stream.of(8, 64, 500)
              .map(
                  n ->
                      Workload.of("pipelined, " + n + " nodes", Speed.PIPELINED)
                          .on(n, "timeout: 5s"))
              .toList();
      case CONNECTIONS ->
          // With so many requests at once, each queues for longer than the default timeout.
          Stream.of(100, MANY)
              .map(n -> Workload.of("single, " + n + " connections", Traffic.of(n, 1, 1, 10)))
              .map(workload -> workload.on(8, "timeout: 5s"))
              .toList();
      case REPLICAS ->
          Stream.of(1, 2, 3)
              .map(n -> Workload.of("sets, replicas: " + n, Speed.SETS).on(8, "replicas: " + n))
              .toList();
      case IDLE -> List.of();
    };
  }

  private void reportIdleConnections(List<Contender> contenders) throws IOException {
    Table table =
        new Table(
            "Memory for each of 10,000 connections that have made one request, in bytes, without"
                + " the kernel's socket buffers. A JVM's RSS also follows its collector.",
            "Contender",
            "RSS",
            "Live heap");
    Workload workload = Workload.of("idle", Speed.SINGLE);
    Values values = new Values(MANY, 100);
    for (Contender contender : contenders) {
      try (Stage stage = new Stage()) {
        Target target = workload.start(stage, List.of(contender), cores.proxyPrefix()).get(0);
        rounds.warm(contender, target, workload::closedLoop);
        boolean jvm = contender instanceof Tidegate;
        long heap = jvm ? target.usage().liveHeapBytes() : 0;
        long rss = target.usage().rssBytes();
        // A few at a time, so that this measures idle connections and not a burst of requests.
        for (int open = 0; open < MANY; open += 500) {
          Load load = new Load(target.address(), 500, () -> oneMiss(values));
          stage.onClose(() -> close(load));
          load.closedLoop(1);
        }
        table.row(
            "%s | %,d | %s",
            contender.name(),
            (target.usage().rssBytes() - rss) / MANY,
            jvm
                ? String.format(Locale.ROOT, "%,d", (target.usage().liveHeapBytes() - heap) / MANY)
                : "");
      }
    }
  }

  private static Client oneMiss(Values values) {
    return new CheckingClient(values, List.of(new int[] {Text.MAX_KEYS - 1}).iterator());
  }

  private static void close(Load load) {
    try {
      load.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
