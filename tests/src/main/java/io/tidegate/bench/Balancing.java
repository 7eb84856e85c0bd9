package io.tidegate.bench;

import io.tidegate.config.Address;
import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wire;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "balance",
    description = "The busiest of 8 nodes on 4 hosts, with hot keys and cachelets on and off.",
    footer = {
      "%nWorkloads:",
      "  zipf      reads of 100,000 keys, Zipf 1.1, for 35 s",
      "  uniform   reads of 100,000 keys, all alike, for 35 s",
      "  shifting  MBal's A, B and C in turn, on 10,000 keys, for 90 s each"
    })
final class Balancing implements Callable<Integer> {
  private static final int KEYS = 100_000;
  private static final int FEW_KEYS = 10_000;
  private static final int WINDOW_SECONDS = 5;
  private static final double GOAL = 1.2;

  @Option(
      names = {"-w", "--workloads"},
      split = ",",
      paramLabel = "NAME",
      description = "Any of those below, or all.")
  List<String> names = List.of("all");

  @Option(names = "--rate", description = "Requests a second.")
  int rate = 5000;

  @Option(names = "--balance", paramLabel = "YAML", description = "The pool's balance block.")
  String balance = "{hot_keys: true, cachelets: true}";

  private record Part(
      String name, int seconds, int writePercent, ToIntFunction<SplittableRandom> keys) {}

  private record Script(String name, List<Part> parts) {}

  @Override
  public Integer call() throws IOException {
    Table table =
        new Table(
            "The busiest node's requests over the mean, by the nodes' own counters, in windows of 5 s.",
            "Workload",
            "Contender",
            "First window",
            "Last window",
            "At most 1.2× from",
            "Hits",
            "Decisions");
    for (Script script : Bench.select(names, scripts(), Script::name)) {
      run(script, "twemproxy", table);
      run(script, "off", table);
      run(script, "on", table);
    }
    return 0;
  }

  private static List<Script> scripts() {
    Catalog steep = new Catalog(KEYS, 1.1);
    Catalog ycsb = new Catalog(FEW_KEYS, 0.99);
    int hot = FEW_KEYS / 20;
    // Each part has hot keys of its own.
    ToIntFunction<SplittableRandom> hotspot =
        random ->
            FEW_KEYS
                + (random.nextInt(100) < 95 ? random.nextInt(hot) : random.nextInt(hot, FEW_KEYS));
    return List.of(
        new Script("zipf", List.of(new Part("Zipf 1.1", 35, 0, steep::draw))),
        new Script("uniform", List.of(new Part("uniform", 35, 0, random -> random.nextInt(KEYS)))),
        new Script(
            "shifting",
            List.of(
                new Part("A: Zipf, reads", 90, 0, ycsb::draw),
                new Part("B: hotspot, 5% writes", 90, 5, hotspot),
                new Part(
                    "C: Zipf, 50% writes", 90, 50, random -> 2 * FEW_KEYS + ycsb.draw(random)))));
  }

  private void run(Script script, String contender, Table table) throws IOException {
    try (Stage stage = new Stage()) {
      List<Memcached> nodes = IntStream.range(0, 8).mapToObj(i -> node(stage, i / 2)).toList();
      boolean on = contender.equals("on");
      Setup setup =
          Setup.of(
              Stage.addresses(nodes),
              List.of(),
              "timeout: 5s",
              "balance: " + (on ? balance : "{}"));
      ConfigFile file = ConfigFile.in(stage.directory());
      Target proxy =
          contender.equals("twemproxy")
              ? new Twemproxy().launch(stage, setup)
              : Tidegate.standard().launch(stage, setup, file);
      proxy.awaitReady();
      Values values = new Values(KEYS, 100);
      values.store(proxy.address(), IntStream.range(0, KEYS));
      for (Part part : script.parts()) {
        Instant start = Instant.now();
        List<Double> ratios = new ArrayList<>();
        // With nothing to adapt, one window is like the next.
        double hits =
            drive(proxy, nodes, values, part, on ? part.seconds() / WINDOW_SECONDS : 2, ratios);
        int from = ratios.size();
        while (from > 0 && ratios.get(from - 1) <= GOAL) {
          from--;
        }
        table.row(
            "%s | %s | %.2f× | %.2f× | %s | %.4f | %s",
            part.name(),
            contender,
            ratios.get(0),
            ratios.get(ratios.size() - 1),
            from == ratios.size() ? "never" : from * WINDOW_SECONDS + " s",
            hits,
            on ? decisions(new Admin(file.admin()), start) : "");
      }
    }
  }

  /** A server's host is its address's, so each loopback address stands for a host. */
  private static Memcached node(Stage stage, int host) {
    Memcached node =
        Memcached.start(new Address("127.0.0." + (host + 1), FreePorts.next()), List.of());
    stage.onClose(node::close);
    return node;
  }

  /** Adds each window's ratio to the list, and returns the hit ratio. */
  private double drive(
      Target proxy,
      List<Memcached> nodes,
      Values values,
      Part part,
      int windows,
      List<Double> ratios)
      throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    long keys = 0;
    long hits = 0;
    try (Load load =
        new Load(
            proxy.address(),
            8,
            () ->
                new Mix(
                    values,
                    () -> part.keys().applyAsInt(random),
                    () -> random.nextInt(100) < part.writePercent()))) {
      for (int window = 0; window < windows; window++) {
        long[] before = nodes.stream().mapToLong(Balancing::requests).toArray();
        Sample sample = load.openLoop(WINDOW_SECONDS, (double) rate / Mix.DEPTH);
        var served =
            IntStream.range(0, before.length)
                .mapToLong(i -> requests(nodes.get(i)) - before[i])
                .summaryStatistics();
        ratios.add(served.getMax() / served.getAverage());
        keys += sample.keys();
        hits += sample.hits();
      }
    }
    return (double) hits / keys;
  }

  private static long requests(Memcached node) {
    try (Wire wire = node.connect()) {
      Map<String, String> stats = wire.stats("stats");
      return Stream.of("cmd_get", "cmd_set", "delete_hits", "delete_misses")
          .mapToLong(name -> Long.parseLong(stats.getOrDefault(name, "0")))
          .sum();
    }
  }

  private static String decisions(Admin admin, Instant since) {
    String made =
        admin.pool("main").getJsonArray("decisions").stream()
            .map(JsonObject.class::cast)
            .filter(decision -> decision.getInstant("time").isAfter(since))
            .map(
                decision ->
                    Duration.between(since, decision.getInstant("time")).toSeconds()
                        + " s: "
                        + (decision.getBoolean("advised") ? "advice: " : "")
                        + decision.getString("action"))
            .collect(Collectors.joining("; "));
    return made.isEmpty() ? "none" : made;
  }
}
