package io.tidegate.bench;

import io.tidegate.rig.Memcached;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "slabs",
    description = "PSA's three-phase workload: PSA, memcached's automove, and neither.")
final class Calcification implements Callable<Integer> {
  /** The paper has 7 million objects in each set for 1 GB. */
  private static final int OBJECTS_PER_MEGABYTE = 7_000_000 / 1024;

  private static final int MAX_BYTES = 4096;
  private static final int KEYS_PER_GET = 50;
  private static final int SLICES = 60;

  @Option(names = "--megabytes", description = "The node's memory.")
  int megabytes = 64;

  @Option(names = "--reads", description = "Reads in all three phases.")
  int reads = 6_000_000;

  private record Entrant(String name, Target proxy, Memcached node, List<Double> hitRatios) {}

  @Override
  public Integer call() throws IOException {
    int objects = megabytes * OBJECTS_PER_MEGABYTE;
    int[] lengths =
        IntStream.concat(
                Catalog.pareto(214.476, 0.348238, MAX_BYTES).limit(objects),
                Catalog.pareto(312.6175, 0.05, MAX_BYTES).limit(objects))
            .toArray();
    Values values = new Values(2 * objects, MAX_BYTES, key -> lengths[key]);
    long start = System.nanoTime();
    try (Stage stage = new Stage()) {
      List<Entrant> entrants =
          List.of(
              entrant(stage, "automove off", 0, "{}"),
              entrant(stage, "automove on", 1, "{}"),
              entrant(stage, "PSA", 1, "{slabs: true, epoch: 500ms}"));
      // In turns, so that automove, which goes by the clock, has as long as PSA.
      for (int slice = 0; slice < SLICES; slice++) {
        for (Entrant entrant : entrants) {
          Iterator<int[]> gets = gets(objects, slice);
          Sample sample =
              Load.toEnd(entrant.proxy().address(), 4, () -> new ReadThroughClient(values, gets));
          entrant.hitRatios().add(100.0 * sample.hits() / sample.keys());
        }
      }
      Table table =
          new Table(
              "Hit ratios in percent, over the second half of each phase. The run took "
                  + (System.nanoTime() - start) / 1_000_000_000
                  + " s.",
              "Slabs",
              "First set",
              "Shifting",
              "Second set",
              "Pages moved");
      for (Entrant entrant : entrants) {
        table.row(
            "%s | %.1f | %.1f | %.1f | %d",
            entrant.name(),
            phase(entrant, 0),
            phase(entrant, 1),
            phase(entrant, 2),
            entrant.node().stat("slabs_moved"));
      }
    }
    return 0;
  }

  private Entrant entrant(Stage stage, String name, int automove, String balance)
      throws IOException {
    Memcached node =
        stage.node(List.of(), "-m", String.valueOf(megabytes), "-o", "slab_automove=" + automove);
    Target proxy =
        Tidegate.standard()
            .start(
                stage,
                Setup.of(List.of(node.address()), List.of(), "timeout: 5s", "balance: " + balance));
    return new Entrant(name, proxy, node, new ArrayList<>());
  }

  /** Popularity is a truncated normal distribution that drifts over each set's objects. */
  private Iterator<int[]> gets(int objects, int slice) {
    SplittableRandom random = new SplittableRandom(slice);
    double progress = (double) slice / SLICES;
    double centre = objects * (0.35 + 0.3 * progress);
    double secondSet = 3 * progress - 1;
    return Stream.generate(
            () ->
                IntStream.generate(
                        () -> (int) Math.floor(random.nextGaussian(centre, objects / 9.0)))
                    .filter(key -> key >= 0 && key < objects)
                    .map(key -> random.nextDouble() < secondSet ? objects + key : key)
                    .distinct()
                    .limit(KEYS_PER_GET)
                    .toArray())
        .limit(reads / SLICES / KEYS_PER_GET)
        .iterator();
  }

  private static double phase(Entrant entrant, int phase) {
    int end = (phase + 1) * SLICES / 3;
    return entrant.hitRatios().subList(end - SLICES / 6, end).stream()
        .mapToDouble(ratio -> ratio)
        .average()
        .orElseThrow();
  }
}
