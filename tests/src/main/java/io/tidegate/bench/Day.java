package io.tidegate.bench;

import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "day",
    description = "Node-hours and database load over a compressed day, fixed and autoscaled.")
final class Day implements Callable<Integer> {

  private static final int KEYS_PER_GET = 50;
  private static final int SLICE_SECONDS = 2;
  private static final int WARM_UP_SLICES = 15;

  /** The autoscaler's default, which the fixed pool is given too. */
  private static final double HEADROOM = 0.2;

  @Option(names = "--seconds", description = "The length of the day, from peak to peak.")
  int seconds = 240;

  @Option(names = "--peak", description = "Reads a second at the peak.")
  int peak = 20_000;

  @Option(names = "--swing", description = "The peak's load over the night's.")
  double swing = 2;

  @Option(names = "--nodes", description = "The fixed pool's nodes, of 8 MB each.")
  int nodes = 8;

  @Option(
      names = "--keys",
      description = "Keys of 200 bytes, read with Zipf 0.9. A node holds 27,000.")
  int keys = 400_000;

  /** Each slice's nodes in use, and its misses a second. */
  private record Run(List<Integer> nodes, List<Double> misses) {
    double meanNodes() {
      return nodes.stream().mapToInt(count -> count).average().orElseThrow();
    }
  }

  @Override
  public Integer call() throws IOException {
    // A fixed pool's node-hours are known, and its database is busiest at the peak.
    Run fixed = run("autoscale: {}", seconds / 12);
    // The limit is the one for which the fixed pool is just the right size.
    int limit = (int) (Collections.max(fixed.misses()) / (1 - HEADROOM));
    Run scaled =
        run(
            "autoscale: {mode: true, database_rate: "
                + limit
                + ", cooldown: "
                + Math.max(1, seconds / 48)
                + "s, window: 30s}",
            seconds);
    Table table =
        new Table(
            "The database's limit is "
                + limit
                + " reads a second. A node counts from joining until it is safe to stop.",
            "Pool",
            "Fewest nodes",
            "Most",
            "Node-hours a day",
            "Saved",
            "Database's peak, reads/s",
            "Seconds over the limit");
    for (Run run : List.of(fixed, scaled)) {
      table.row(
          "%s | %d | %d | %.0f | %.1f%% | %,.0f | %d",
          run.equals(fixed) ? "fixed" : "autoscaled",
          Collections.min(run.nodes()),
          Collections.max(run.nodes()),
          24 * run.meanNodes(),
          100 * (1 - run.meanNodes() / fixed.meanNodes()),
          Collections.max(run.misses()),
          SLICE_SECONDS * run.misses().stream().filter(rate -> rate > limit).count());
    }
    System.out.println(
        "\nNodes through the day: "
            + scaled.nodes().stream().map(String::valueOf).collect(Collectors.joining(" ")));
    System.out.println(
        "\nDatabase reads a second: "
            + scaled.misses().stream()
                .map(rate -> String.valueOf(Math.round(rate)))
                .collect(Collectors.joining(" ")));
    return 0;
  }

  private Run run(String autoscale, int until) throws IOException {
    Catalog catalog = new Catalog(keys, 0.9);
    Values values = new Values(keys, 200);
    try (Stage stage = new Stage()) {
      Setup setup =
          Setup.of(
              Stage.addresses(stage.nodes(nodes, 8)),
              List.of(),
              "timeout: 5s",
              "balance: {epoch: 500ms}",
              autoscale);
      // While the pool is filled there are no reads, which an autoscaler would rightly act on.
      Setup advising =
          Setup.of(
              setup.nodes(),
              List.of(),
              "timeout: 5s",
              "balance: {epoch: 500ms}",
              autoscale.replace("mode: true", "mode: advise"));
      ConfigFile file = ConfigFile.in(stage.directory());
      Tidegate tidegate = Tidegate.standard();
      Target proxy = tidegate.launch(stage, advising, file);
      proxy.awaitReady();
      values.store(proxy.address(), Arrays.stream(catalog.byRecency()));
      Iterator<int[]> gets = catalog.gets(new SplittableRandom(1), KEYS_PER_GET).iterator();
      Admin admin = new Admin(file.admin());
      Run run = new Run(new ArrayList<>(), new ArrayList<>());
      try (Load load = new Load(proxy.address(), 16, () -> new Page(values, gets))) {
        load.openLoop(WARM_UP_SLICES * SLICE_SECONDS, (double) peak / KEYS_PER_GET);
        tidegate.resize(file, setup);
        for (int second = 0; second < until; second += SLICE_SECONDS) {
          double night = peak / swing;
          double rate = night + (peak - night) * (1 + Math.cos(2 * Math.PI * second / seconds)) / 2;
          Sample slice = load.openLoop(SLICE_SECONDS, rate / KEYS_PER_GET);
          run.misses().add((double) (slice.keys() - slice.hits()) / SLICE_SECONDS);
          run.nodes().add(admin.pool("main").getJsonArray("servers").size());
        }
      }
      return run;
    }
  }

  /** Each batch stores what the last one missed, then reads a page. */
  private static final class Page implements Client {
    private final Values values;
    private final List<Integer> missed = new ArrayList<>();
    private final Client reader;
    private @Nullable Client storer;

    Page(Values values, Iterator<int[]> gets) {
      this.values = values;
      reader = new CheckingClient(values, gets, missed::add);
    }

    @Override
    public void request(ByteBuffer out, Tally tally) {
      var keys = List.copyOf(missed).stream().mapToInt(key -> key).iterator();
      missed.clear();
      Client storing = new StoringClient(values, keys);
      while (keys.hasNext()) {
        storing.request(out, tally);
      }
      storer = storing;
      reader.request(out, tally);
    }

    @Override
    public boolean reply(ByteBuffer in, Tally tally) {
      if (storer != null && storer.reply(in, tally)) {
        storer = null;
      }
      return storer == null && reader.reply(in, tally);
    }
  }
}
