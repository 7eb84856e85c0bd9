package io.tidegate.bench;

import io.tidegate.rig.Child;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "speed",
    description = "Requests a second, latency, CPU and memory, beside twemproxy.",
    footer = {
      "%nWorkloads, on 8 nodes and 100,000 keys of 100 bytes unless they say otherwise:",
      "  single          64 connections, 10%% sets",
      "  pipelined       16 connections, 16 requests deep, 10%% sets",
      "  multi-get       32 connections, 32 keys a get",
      "  bundled         4 connections, 32 keys a get, 16 nodes; Tidegate has 4 replicas",
      "  one-connection  single, on one connection",
      "  open-loop       single, arriving at half the peak of twemproxy, else of the first",
      "  large           16 connections, 10%% sets, 2,000 keys of 100 KB",
      "  sets            64 connections, only sets",
      "  meta, binary    64 connections, only gets; twemproxy is sent text",
      "  half-missing    64 connections, only gets, of which half miss"
    })
final class Speed implements Callable<Integer> {
  static final Traffic SINGLE = Traffic.of(64, 1, 1, 10);
  static final Traffic PIPELINED = Traffic.of(16, 16, 1, 10);
  static final Traffic MULTI_GET = Traffic.of(32, 1, 32, 0);
  static final Traffic SETS = Traffic.of(64, 1, 1, 100);

  private static final Traffic GETS = Traffic.of(64, 1, 1, 0);
  private static final Workload OPEN_LOOP = Workload.of("open-loop", SINGLE);
  private static final List<Workload> WORKLOADS =
      List.of(
          Workload.of("single", SINGLE),
          Workload.of("pipelined", PIPELINED),
          Workload.of("multi-get", MULTI_GET),
          Workload.of("bundled", Traffic.of(4, 1, 32, 0)).on(16, "replicas: 4"),
          Workload.of("one-connection", Traffic.of(1, 1, 1, 10)),
          OPEN_LOOP,
          Workload.of("large", Traffic.of(16, 1, 1, 10).over(2000, 100_000)),
          Workload.of("sets", SETS),
          Workload.of("meta", GETS.in(Protocol.META)),
          Workload.of("binary", GETS.in(Protocol.BINARY)),
          Workload.of("half-missing", GETS).storing(GETS.keys() / 2));

  @Mixin Lineup lineup = new Lineup();
  @Mixin Rounds rounds = new Rounds();
  @Mixin Cores cores = new Cores();

  @Option(
      names = {"-w", "--workloads"},
      split = ",",
      paramLabel = "NAME",
      description = "Any of those below, or all.")
  List<String> names = List.of("single", "pipelined", "multi-get");

  @Option(
      names = "--external",
      paramLabel = "PATH",
      description = {
        "Another load generator, for closed-loop text workloads. It is run as PATH PORT SECONDS"
            + " CONNECTIONS DEPTH KEYS_PER_GET SET_PERCENT KEYS VALUE_BYTES, draws keys from"
            + " k:0000000 up, and prints JSON with requests, per_second, keys_asked, hits, p50_us"
            + " and p99_us."
      })
  @Nullable Path external;

  @Override
  public Integer call() throws IOException {
    List<Workload> workloads = Bench.select(names, WORKLOADS, Workload::name);
    for (Workload workload : workloads) {
      boolean plain = workload.traffic().protocol() == Protocol.TEXT && !workload.equals(OPEN_LOOP);
      if (external != null && !plain) {
        throw new IllegalArgumentException("--external cannot drive " + workload.name());
      }
    }
    cores.pinLoad();
    List<Contender> contenders = lineup.contenders();
    Table table = rounds.table();
    for (Workload workload : workloads) {
      try (Stage stage = new Stage()) {
        List<Target> targets = workload.start(stage, contenders, cores.proxyPrefix());
        if (workload.equals(OPEN_LOOP)) {
          compareAtHalfPeak(table, contenders, targets);
        } else {
          rounds.compare(table, workload.name(), contenders, targets, driver(workload));
        }
      }
    }
    return rounds.status();
  }

  private void compareAtHalfPeak(Table table, List<Contender> contenders, List<Target> targets)
      throws IOException {
    int index = Math.max(0, lineup.entries.indexOf(Lineup.Entry.TWEMPROXY));
    Contender peer = contenders.get(index);
    Target peerTarget = targets.get(index);
    rounds.warm(peer, peerTarget, OPEN_LOOP::closedLoop);
    double rate = OPEN_LOOP.closedLoop(peer, peerTarget, rounds.seconds).sample().perSecond() / 2;
    rounds.compare(
        table,
        OPEN_LOOP.name(),
        contenders,
        targets,
        (contender, target, seconds) -> {
          try (Load load = OPEN_LOOP.connect(contender, target)) {
            // A connect returns before the proxy has accepted. One request on each connection keeps
            // that wait, which would be a hundredth of a short round, out of the percentiles.
            load.closedLoop(0);
            return Round.of(target, () -> load.openLoop(seconds, rate));
          }
        });
  }

  private Rounds.Driver driver(Workload workload) {
    Path program = external;
    return program == null
        ? workload::closedLoop
        : (contender, target, seconds) ->
            Round.of(target, () -> run(program, workload.traffic(), target, seconds));
  }

  private static Sample run(Path program, Traffic traffic, Target target, double seconds) {
    String[] command =
        Stream.<Object>of(
                program.toAbsolutePath(),
                target.address().port(),
                seconds,
                traffic.connections(),
                traffic.depth(),
                traffic.keysPerGet(),
                traffic.setPercent(),
                traffic.keys(),
                traffic.valueBytes())
            .map(String::valueOf)
            .toArray(String[]::new);
    JsonObject result = new JsonObject(Child.run(command));
    return new Sample(
        result.getLong("requests"),
        result.getDouble("per_second"),
        result.getDouble("p50_us"),
        result.getDouble("p99_us"),
        result.getLong("keys_asked"),
        result.getLong("hits"),
        0);
  }
}
