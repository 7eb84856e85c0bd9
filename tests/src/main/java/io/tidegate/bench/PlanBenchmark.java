package io.tidegate.bench;

import io.tidegate.bundler.Bundler;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Plans a different request each time, so that the branch predictor cannot learn one. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
public class PlanBenchmark {
  private static final int REPLICAS = 4;

  /** Keys, then nodes. */
  @Param({"10/16", "32/16", "100/16", "1000/1000"})
  public String shape = "";

  private final Bundler bundler = new Bundler();
  private final int[][] replicas = new int[1 << 14][];
  private int keys;
  private int nodes;
  private int first;

  @org.openjdk.jmh.annotations.Setup
  public void place() {
    keys = Integer.parseInt(shape.substring(0, shape.indexOf('/')));
    nodes = Integer.parseInt(shape.substring(shape.indexOf('/') + 1));
    Random random = new Random(1);
    Arrays.setAll(replicas, key -> random.ints(0, nodes).distinct().limit(REPLICAS).toArray());
  }

  @Benchmark
  public int plan() {
    first = (first + keys + 1) % (replicas.length - keys);
    bundler.begin(nodes);
    for (int key = 0; key < keys; key++) {
      bundler.add(replicas[first + key], REPLICAS);
    }
    int sum = bundler.plan(keys);
    for (int key = 0; key < keys; key++) {
      sum += bundler.nodeOf(key);
    }
    return sum;
  }
}
