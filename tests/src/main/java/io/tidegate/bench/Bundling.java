package io.tidegate.bench;

import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "bundling",
    description = "Transactions for each get of a user's friends, counted at 16 nodes.")
final class Bundling implements Callable<Integer> {
  enum Part {
    REPLICAS,
    LIMIT,
    OVERBOOKING
  }

  /**
   * One row.
   *
   * @param memory in copies of the data, or 0 for as much as the replicas need
   */
  private record Case(String name, int replicas, double enough, double memory, boolean hitchhike) {
    static Case of(int replicas, double enough) {
      String name = "replicas: " + replicas + (enough < 1 ? ", enough: " + enough : "");
      return new Case(name, replicas, enough, 0, false);
    }

    static Case overbooked(double memory, boolean hitchhike) {
      String name = "replicas: 4 on demand in " + memory + "× memory";
      return new Case(hitchhike ? name + ", hitchhike" : name, 4, 1, memory, hitchhike);
    }

    Setup setup(List<Address> nodes) {
      return new Setup(
          nodes,
          0,
          List.of(),
          List.of("routes: [{prefix: \"\", pool: main, enough: " + enough + "}]"),
          List.of(
              "replicas: " + replicas,
              "copies: " + (memory > 0 ? "on_demand" : "eager"),
              "hitchhike: " + hitchhike,
              "timeout: 5s"));
    }
  }

  private record Count(double transactions, double others, double hitRatio, double copies) {}

  private static final int NODES = 16;

  /** Large enough that memcached's 1 MB pages can approximate a multiple of the data. */
  private static final int OVERBOOKED_VALUE_BYTES = 1600;

  @Parameters(paramLabel = "EDGES", description = Graph.FORMAT)
  Path edges = Path.of("");

  @Option(names = "--parts", split = ",", paramLabel = "PART", description = "The rows to run.")
  List<Part> parts = List.of(Part.values());

  @Option(names = "--requests", description = "Requests counted, the same ones in each row.")
  int requests = 30_000;

  @Option(names = "--warm-up", description = "Requests that shape an overbooked cache first.")
  int warmUp = 150_000;

  @Option(
      names = "--memory",
      split = ",",
      paramLabel = "COPIES",
      description = "The overbooked caches' memory, in copies of the data.")
  double[] memories = {1.5, 2, 2.5};

  @Override
  public Integer call() throws IOException {
    Graph graph = Graph.read(edges);
    Table table =
        new Table(
            String.format(
                Locale.ROOT,
                "%s on %d nodes; %,d requests, one at a time, every value checked. A transaction"
                    + " is a get line that reaches a node; other commands are refills.",
                graph.summary(),
                NODES,
                requests),
            "Setting",
            "Transactions a request",
            "Against one replica",
            "Other commands a request",
            "Keys returned",
            "Items a user");
    double plain = 0;
    for (Case row : cases()) {
      Count count = count(graph, row);
      plain = plain == 0 ? count.transactions() : plain;
      table.row(
          "%s | %.3f | %.3f | %.3f | %.4f | %.2f",
          row.name(),
          count.transactions(),
          count.transactions() / plain,
          count.others(),
          count.hitRatio(),
          count.copies());
    }
    return 0;
  }

  private List<Case> cases() {
    List<Case> cases = new ArrayList<>(List.of(Case.of(1, 1)));
    if (parts.contains(Part.REPLICAS)) {
      cases.addAll(List.of(Case.of(2, 1), Case.of(3, 1), Case.of(4, 1)));
    }
    if (parts.contains(Part.LIMIT)) {
      cases.addAll(List.of(Case.of(1, 0.9), Case.of(4, 0.9)));
    }
    if (parts.contains(Part.OVERBOOKING)) {
      for (double memory : memories) {
        cases.addAll(List.of(Case.overbooked(memory, false), Case.overbooked(memory, true)));
      }
    }
    return cases;
  }

  private Count count(Graph graph, Case row) throws IOException {
    boolean overbooked = row.memory() > 0;
    Values values = new Values(graph.users(), overbooked ? OVERBOOKED_VALUE_BYTES : 100);
    try (Stage stage = new Stage()) {
      int megabytes = overbooked ? megabytes(stage, row.memory() * graph.users() / NODES) : 1024;
      List<Memcached> nodes = stage.nodes(NODES, megabytes);
      LongAdder others = new LongAdder();
      List<Relay> relays = nodes.stream().map(node -> relay(stage, node, others)).toList();
      Setup setup = row.setup(relays.stream().map(Relay::address).toList());
      Address proxy = Tidegate.standard().start(stage, setup).address();
      values.store(proxy, IntStream.range(0, graph.users()));
      if (overbooked) {
        replay(proxy, new ReadThroughClient(values, graph.requests(2, warmUp)));
      }
      awaitQuiet(others);
      others.reset();
      long before = relays.stream().mapToLong(Relay::getLines).sum();
      Iterator<int[]> counted = graph.requests(1, requests);
      Sample sample =
          replay(
              proxy,
              overbooked
                  ? new ReadThroughClient(values, counted)
                  : new CheckingClient(values, counted));
      awaitQuiet(others);
      return new Count(
          (double) (relays.stream().mapToLong(Relay::getLines).sum() - before) / requests,
          others.doubleValue() / requests,
          (double) sample.hits() / sample.keys(),
          (double) Stage.total(nodes, "curr_items") / graph.users());
    }
  }

  /** One connection, so that merging across clients saves nothing. */
  private static Sample replay(Address proxy, Client client) throws IOException {
    return Load.toEnd(proxy, 1, () -> client);
  }

  private static Relay relay(Stage stage, Memcached node, LongAdder others) {
    Relay relay = Relay.to(node.address());
    stage.onClose(relay::close);
    relay.filter(
        line -> {
          // Values are all letters, so a line with a space is a command.
          if (line.indexOf(' ') > 0 && !line.startsWith("get")) {
            others.increment();
          }
          return line;
        });
    return relay;
  }

  /** Waits for the refills that follow in the background. */
  private static void awaitQuiet(LongAdder commands) {
    Deque<Long> recent = new ArrayDeque<>();
    Wait.until(
        "the refills to end",
        () -> {
          recent.add(commands.sum());
          return recent.size() > 20 && recent.remove() == commands.sum();
        });
  }

  /**
   * The memory that holds this many items, by a real node's slab classes, and a page for claims.
   */
  private static int megabytes(Stage stage, double items) throws IOException {
    Memcached probe = stage.node(List.of());
    new Values(1, OVERBOOKED_VALUE_BYTES).store(probe.address(), IntStream.of(0));
    try (Wire wire = probe.connect()) {
      int perPage =
          wire.stats("stats slabs").entrySet().stream()
              .filter(stat -> stat.getKey().endsWith(":chunks_per_page"))
              .mapToInt(stat -> Integer.parseInt(stat.getValue()))
              .findFirst()
              .orElseThrow();
      return Math.max(1, (int) Math.round(items / perPage)) + 1;
    }
  }
}
