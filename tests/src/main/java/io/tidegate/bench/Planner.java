package io.tidegate.bench;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.concurrent.Callable;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "planner", description = "The time and garbage of planning a multi-get, by JMH.")
final class Planner implements Callable<Integer> {
  @Option(
      names = {"-r", "--rounds"},
      description = "Iterations of a second, after three to warm up.")
  int rounds = 5;

  @Override
  public Integer call() throws RunnerException {
    Collection<RunResult> results =
        new Runner(
                new OptionsBuilder()
                    .include(PlanBenchmark.class.getName())
                    .forks(1)
                    .warmupIterations(3)
                    .warmupTime(TimeValue.seconds(1))
                    .measurementIterations(rounds)
                    .measurementTime(TimeValue.seconds(1))
                    .addProfiler(GCProfiler.class)
                    .shouldFailOnError(true)
                    .verbosity(VerboseMode.SILENT)
                    .build())
            .run();
    Table table =
        new Table(
            "Planning random requests with 4 replicas, from adding the keys to reading the plan."
                + " The bytes include the few thousand that JMH itself allocates each second.",
            "Keys/nodes",
            "µs a plan",
            "Bytes allocated a plan");
    for (RunResult result : results) {
      Result<?> time = result.getPrimaryResult();
      table.row(
          "%s | %,.2f ± %,.2f | %.2f",
          result.getParams().getParam("shape"),
          time.getScore(),
          time.getScoreError(),
          requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm")).getScore());
    }
    return 0;
  }
}
