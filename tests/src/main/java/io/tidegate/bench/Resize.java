package io.tidegate.bench;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import io.tidegate.config.Address;
import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "resize",
    description = "ElMem's experiment: the misses and latency that resizing a full cache causes.")
final class Resize implements Callable<Integer> {
  enum Direction {
    SHRINK(10, 7),
    GROW(7, 10);

    final int from;
    final int to;

    Direction(int from, int to) {
      this.from = from;
      this.to = to;
    }
  }

  /** The contents of a pool's {@code transition} setting. */
  private record Mode(String name, String transition) {}

  private record Run(Timeline timeline, String transitionSeconds) {}

  /** Seconds of traffic before the resize, of which the first are the JIT's and are not charted. */
  private static final int LEAD_IN = 8;

  private static final int CHART_FROM = 5;

  @Mixin Cores cores = new Cores();

  @Option(names = "--directions", split = ",", paramLabel = "WAY", description = "10 → 7, 7 → 10.")
  List<Direction> directions = List.of(Direction.values());

  @Option(
      names = {"-s", "--seconds"},
      description = "How long traffic runs after the resize. Digests alone get two thirds of it.")
  int seconds = 15;

  @Option(names = "--keys", description = "The keys in the database.")
  int keys = 1_000_000;

  @Option(
      names = "--megabytes",
      description =
          "Each node's memory. By default ten hold two thirds of the data, as in the paper.")
  int megabytes = 22;

  @Option(names = "--zipf", description = "The exponent of the keys' popularity.")
  double zipf = 0.99;

  @Option(names = "--pages", description = "Multi-gets of 100 keys a second.")
  int pages = 300;

  @Option(names = "--database-rate", description = "The most queries the database serves a second.")
  int databaseRate = 4000;

  @Option(names = "--charts", paramLabel = "DIRECTORY", description = "Where the SVG files go.")
  Path charts = Path.of("target", "charts");

  @Override
  public Integer call() throws Exception {
    cores.pinLoad();
    Files.createDirectories(charts);
    Catalog catalog = new Catalog(keys, zipf);
    int[] history = catalog.byRecency();
    Map<Integer, Timeline> steady = new HashMap<>();
    for (int size : List.of(7, 10)) {
      steady.put(size, run(catalog, history, size, size, "{mode: warm}").timeline());
    }
    for (Direction direction : directions) {
      Map<String, Run> runs = new LinkedHashMap<>();
      for (Mode mode : modes()) {
        runs.put(
            mode.name(), run(catalog, history, direction.from, direction.to, mode.transition()));
      }
      Timeline before = requireNonNull(steady.get(direction.from));
      Timeline after = requireNonNull(steady.get(direction.to));
      report(direction, runs, before, after);
      chart(direction, runs, after);
    }
    return 0;
  }

  private List<Mode> modes() {
    return List.of(
        new Mode("cold", "{mode: cold}"),
        new Mode("digest only", "{migrate: false, max_duration: " + seconds * 2000 / 3 + "ms}"),
        new Mode("FuseCache only", "{digests: false}"),
        new Mode("both", "{mode: warm}"));
  }

  private Run run(Catalog catalog, int[] history, int from, int to, String transition)
      throws Exception {
    System.err.println(from + " → " + to + " nodes, transition: " + transition);
    try (Stage stage = new Stage()) {
      List<Address> nodes = Stage.addresses(stage.nodes(Math.max(from, to), megabytes));
      IntFunction<Setup> setup =
          size ->
              Setup.of(nodes.subList(0, size), cores.proxyPrefix(), "transition: " + transition);
      Tidegate tidegate = Tidegate.standard();
      ConfigFile file = ConfigFile.in(stage.directory());
      Target proxy = tidegate.launch(stage, setup.apply(from), file);
      proxy.awaitReady();
      catalog.values().store(proxy.address(), Arrays.stream(history));
      // The first request loads an HTTP client, which must not happen on the load's time.
      new Admin(file.admin()).status();

      ScheduledExecutorService operator = Executors.newSingleThreadScheduledExecutor();
      stage.onClose(operator::shutdownNow);
      Future<String> took =
          operator.schedule(
              () -> from == to ? "" : time(tidegate.resize(file, setup.apply(to))),
              LEAD_IN,
              TimeUnit.SECONDS);
      Application application = new Application(catalog, databaseRate, LEAD_IN + seconds);
      return new Run(application.run(proxy.address(), pages), took.get());
    }
  }

  private String time(BooleanSupplier ended) throws InterruptedException {
    long start = System.nanoTime();
    for (double elapsed = 0; elapsed < seconds; elapsed = (System.nanoTime() - start) / 1e9) {
      if (ended.getAsBoolean()) {
        return String.format(Locale.ROOT, "%.1f", elapsed);
      }
      Thread.sleep(200);
    }
    return "over " + seconds;
  }

  /**
   * A grown cache has to fill before it reaches its new steady state, whatever moved. So the misses
   * are also set against the old size's, which leaves only what growing lost.
   */
  private void report(Direction direction, Map<String, Run> runs, Timeline before, Timeline after) {
    long atOldSize = before.missesFrom(LEAD_IN);
    long atNewSize = after.missesFrom(LEAD_IN);
    long cold = requireNonNull(runs.get("cold")).timeline().missesFrom(LEAD_IN);
    Table table =
        new Table(
            String.format(
                Locale.ROOT,
                "%d → %d nodes of %d MB, %,d keys, Zipf %s; the %d s after the resize. With no"
                    + " resize the same requests miss %,d times on %d nodes and %,d times on %d.",
                direction.from,
                direction.to,
                megabytes,
                keys,
                zipf,
                seconds,
                atOldSize,
                direction.from,
                atNewSize,
                direction.to),
            "Transition",
            "Took, s",
            "Misses beyond the new size's",
            "Fewer than cold",
            "Misses beyond the old size's",
            "Lowest hit ratio",
            "Mean p95, ms",
            "Worst p95, ms");
    runs.forEach(
        (name, run) -> {
          long misses = run.timeline().missesFrom(LEAD_IN);
          var p95 = Arrays.stream(run.timeline().p95Millis(LEAD_IN)).summaryStatistics();
          table.row(
              "%s | %s | %,d | %.1f%% | %,d | %.3f | %,.1f | %,.1f",
              name,
              run.transitionSeconds(),
              misses - atNewSize,
              100.0 * (cold - misses) / (cold - atNewSize),
              misses - atOldSize,
              Arrays.stream(run.timeline().hitRatios(LEAD_IN)).min().orElseThrow(),
              p95.getAverage(),
              p95.getMax());
        });
  }

  private void chart(Direction direction, Map<String, Run> runs, Timeline steady)
      throws IOException {
    Map<String, Timeline> lines = new LinkedHashMap<>();
    runs.forEach((name, run) -> lines.put(name, run.timeline()));
    lines.put("always " + direction.to + " nodes", steady);
    Chart chart =
        new Chart(direction.from + " → " + direction.to + " nodes", CHART_FROM - LEAD_IN, seconds);
    chart.panel(
        "Hit ratio", Maps.transformValues(lines, line -> line.hitRatios(CHART_FROM)), false);
    chart.panel(
        "p95 response time, ms",
        Maps.transformValues(lines, line -> line.p95Millis(CHART_FROM)),
        true);
    Path file = charts.resolve("resize-" + direction.from + "-to-" + direction.to + ".svg");
    Files.writeString(file, chart.svg());
    System.err.println("wrote " + file);
  }
}
