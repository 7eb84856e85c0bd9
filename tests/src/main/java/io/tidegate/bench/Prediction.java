package io.tidegate.bench;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "curve",
    description = "The autoscaler's hit-ratio curve against real pools of each size.")
final class Prediction implements Callable<Integer> {
  private static final int KEYS_PER_GET = 50;

  @Option(names = "--nodes", split = ",", paramLabel = "COUNT", description = "The pool sizes.")
  int[] sizes = {2, 4, 8};

  @Option(names = "--megabytes", description = "Each node's memory.")
  int megabytes = 32;

  @Option(names = "--keys", description = "Keys, with ElMem's value sizes.")
  int keys = 1_000_000;

  @Option(names = "--zipf", description = "The exponent of popularity.")
  double zipf = 0.9;

  @Option(names = "--reads", description = "Reads to measure over. Twice as many come before.")
  int reads = 1_000_000;

  private record Run(double measured, Map<Integer, Double> curve) {}

  @Override
  public Integer call() throws IOException {
    Catalog catalog = new Catalog(keys, zipf);
    List<Run> runs = new ArrayList<>();
    for (int size : sizes) {
      runs.add(run(catalog, size));
    }
    Table table =
        new Table(
            "Hit ratios in percent. Each pool is measured, and predicts every size from its own traffic.",
            "Nodes",
            "Measured",
            "Predicted by the pools of " + Arrays.toString(sizes),
            "Largest error, points");
    for (int i = 0; i < sizes.length; i++) {
      int size = sizes[i];
      double measured = 100 * runs.get(i).measured();
      List<Double> predicted =
          runs.stream().map(run -> 100 * requireNonNull(run.curve().get(size))).toList();
      table.row(
          "%d | %.1f | %s | %.1f",
          size,
          measured,
          predicted.stream()
              .map(ratio -> String.format(Locale.ROOT, "%.1f", ratio))
              .collect(Collectors.joining(", ")),
          predicted.stream().mapToDouble(ratio -> Math.abs(ratio - measured)).max().orElseThrow());
    }
    return 0;
  }

  private Run run(Catalog catalog, int size) throws IOException {
    try (Stage stage = new Stage()) {
      List<Address> nodes =
          Stage.addresses(stage.nodes(Arrays.stream(sizes).max().orElseThrow(), megabytes));
      String autoscale =
          "autoscale: {mode: advise, database_rate: 1000, window: 10s, standby: "
              + ConfigFile.list(nodes.subList(size, nodes.size()))
              + "}";
      ConfigFile file = ConfigFile.in(stage.directory());
      Target proxy =
          Tidegate.standard()
              .launch(
                  stage,
                  Setup.of(
                      nodes.subList(0, size),
                      List.of(),
                      "timeout: 5s",
                      "balance: {epoch: 1s}",
                      autoscale),
                  file);
      proxy.awaitReady();
      catalog.values().store(proxy.address(), Arrays.stream(catalog.byRecency()));
      SplittableRandom random = new SplittableRandom(1);
      read(proxy, catalog, random, 2L * reads);
      Sample sample = read(proxy, catalog, random, reads);
      Map<Integer, Double> curve =
          new Admin(file.admin())
              .pool("main").getJsonArray("curve").stream()
                  .map(JsonObject.class::cast)
                  .collect(
                      Collectors.toMap(
                          point -> point.getInteger("nodes"),
                          point -> point.getDouble("hit_ratio")));
      return new Run((double) sample.hits() / sample.keys(), curve);
    }
  }

  private static Sample read(Target proxy, Catalog catalog, SplittableRandom random, long count)
      throws IOException {
    Iterator<int[]> gets =
        catalog.gets(random, KEYS_PER_GET).limit(count / KEYS_PER_GET).iterator();
    return Load.toEnd(proxy.address(), 4, () -> new ReadThroughClient(catalog.values(), gets));
  }
}
