package io.tidegate.bench;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import picocli.CommandLine.Option;

/** Measures running contenders in alternating rounds, and reports the medians. */
final class Rounds {
  /** Puts one contender under load. */
  interface Driver {
    Round drive(Contender contender, Target target, double seconds) throws IOException;
  }

  @Option(
      names = {"-r", "--rounds"},
      description = "Rounds for each contender.")
  int rounds = 5;

  @Option(
      names = {"-s", "--seconds"},
      description = "The length of a round.")
  double seconds = 3;

  @Option(names = "--warm-up", description = "Seconds of load on a JVM before the first round.")
  double warmUp = 10;

  private long errors;

  Table table() {
    return new Table(
        String.format(
            Locale.ROOT,
            "Medians of %d alternating rounds of %s s. The ratio is the first contender's"
                + " requests a second over this one's, the median of the rounds' and their range.",
            rounds,
            seconds),
        "Workload",
        "Contender",
        "Requests/s",
        "p50, µs",
        "p99, µs",
        "CPU a request, µs",
        "Peak RSS, MB",
        "Hits",
        "Ratio");
  }

  void warm(Contender contender, Target target, Driver driver) throws IOException {
    // Several runs, so that the JIT has seen connections open and close.
    int runs = contender instanceof Tidegate ? 4 : 1;
    for (int run = 0; run < runs; run++) {
      driver.drive(contender, target, warmUp / 4);
    }
  }

  void compare(
      Table table, String workload, List<Contender> contenders, List<Target> targets, Driver driver)
      throws IOException {
    int count = contenders.size();
    for (int i = 0; i < count; i++) {
      warm(contenders.get(i), targets.get(i), driver);
    }
    Round[][] results = new Round[count][rounds];
    for (int round = 0; round < rounds; round++) {
      for (int turn = 0; turn < count; turn++) {
        int i = (round + turn) % count;
        results[i][round] = driver.drive(contenders.get(i), targets.get(i), seconds);
        Sample sample = results[i][round].sample();
        if (sample.errors() > 0) {
          errors += sample.errors();
          System.err.println(contenders.get(i).name() + " gave " + sample.errors() + " errors");
        }
      }
    }
    for (int i = 0; i < count; i++) {
      table.row(
          "%s | %s | %,.0f | %,.0f | %,.0f | %.1f | %d | %s | %s",
          workload,
          contenders.get(i).name(),
          median(results[i], round -> round.sample().perSecond()),
          median(results[i], round -> round.sample().p50()),
          median(results[i], round -> round.sample().p99()),
          median(results[i], Round::cpuMicros),
          targets.get(i).usage().peakRssBytes() >> 20,
          hits(results[i]),
          i == 0 ? "" : ratio(results[0], results[i]));
    }
  }

  /** The exit status: figures from a run with error replies are not to be quoted. */
  int status() {
    return errors == 0 ? 0 : 1;
  }

  private static double median(Round[] rounds, ToDoubleFunction<Round> figure) {
    return Sample.median(Arrays.stream(rounds).mapToDouble(figure).toArray());
  }

  private static String hits(Round[] rounds) {
    long keys = Arrays.stream(rounds).mapToLong(round -> round.sample().keys()).sum();
    long hits = Arrays.stream(rounds).mapToLong(round -> round.sample().hits()).sum();
    return keys == 0 ? "" : String.format(Locale.ROOT, "%.4f", (double) hits / keys);
  }

  private static String ratio(Round[] first, Round[] other) {
    double[] ratios = new double[first.length];
    Arrays.setAll(ratios, i -> first[i].sample().perSecond() / other[i].sample().perSecond());
    Arrays.sort(ratios);
    return String.format(
        Locale.ROOT,
        "%.2f× (%.2f–%.2f)",
        Sample.median(ratios),
        ratios[0],
        ratios[ratios.length - 1]);
  }
}
