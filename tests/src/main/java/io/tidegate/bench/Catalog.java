package io.tidegate.bench;

import java.util.Arrays;
import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The data of ElMem's experiment: Zipf popularity, and values of 1 to 1,000 bytes from the paper's
 * generalized Pareto distribution. A key's number is its rank.
 */
final class Catalog {
  private static final double SCALE = 250.476;
  private static final double SHAPE = 0.348238;
  private static final int MAX_BYTES = 1000;

  private final double[] cumulative;
  private final Values values;

  Catalog(int keys, double exponent) {
    int[] lengths = pareto(SCALE, SHAPE, MAX_BYTES).limit(keys).toArray();
    values = new Values(keys, MAX_BYTES, key -> lengths[key]);
    cumulative = new double[keys];
    Arrays.setAll(cumulative, key -> weight(key, exponent));
    Arrays.parallelPrefix(cumulative, Double::sum);
  }

  /** Endless value lengths from a generalized Pareto distribution, the same in every run. */
  static IntStream pareto(double scale, double shape, int maxBytes) {
    return new SplittableRandom(1)
        .doubles()
        .map(u -> Math.ceil(scale / shape * (Math.pow(1 - u, -shape) - 1)))
        .filter(length -> length >= 1 && length <= maxBytes)
        .mapToInt(length -> (int) length);
  }

  private static double weight(int key, double exponent) {
    return Math.pow(key + 1, -exponent);
  }

  Values values() {
    return values;
  }

  int draw(SplittableRandom random) {
    double point = random.nextDouble(cumulative[cumulative.length - 1]);
    int index = Arrays.binarySearch(cumulative, point);
    return index < 0 ? -index - 1 : index;
  }

  /** Endless multi-gets, each of so many distinct keys. */
  Stream<int[]> gets(SplittableRandom random, int keysPerGet) {
    return Stream.generate(
        () -> IntStream.generate(() -> draw(random)).distinct().limit(keysPerGet).toArray());
  }

  /**
   * Every key, least recently used first, as an endless run of this traffic would leave them. The
   * time since a key's last use is exponential in its popularity. Storing the keys in this order
   * brings an LRU cache of any size to its steady state.
   */
  int[] byRecency() {
    SplittableRandom random = new SplittableRandom(2);
    double[] ages = new double[cumulative.length];
    for (int key = 0; key < ages.length; key++) {
      double popularity = cumulative[key] - (key == 0 ? 0 : cumulative[key - 1]);
      ages[key] = random.nextExponential() / popularity;
    }
    return IntStream.range(0, ages.length)
        .boxed()
        .sorted(Comparator.comparingDouble(key -> -ages[key]))
        .mapToInt(key -> key)
        .toArray();
  }
}
