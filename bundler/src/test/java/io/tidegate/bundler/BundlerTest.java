package io.tidegate.bundler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BundlerTest {
  private final Bundler bundler = new Bundler();
  private final Random random = new Random(1);

  @Test
  void keysThatShareANodeAreFetchedTogether() {
    int[][] keys = {{0, 3}, {1, 3}, {2, 3}};
    assertThat(plan(4, keys, 3)).containsExactly(3, 3, 3);
  }

  @Test
  void aKeyFetchedAloneGoesHome() {
    int[][] keys = {{0, 1}, {0, 2}, {3, 1}};
    assertThat(plan(4, keys, 3)).containsExactly(0, 0, 3);
  }

  @Test
  void aKeyWithNoLiveReplicaIsLeftOut() {
    assertThat(plan(2, new int[][] {{}, {1}}, 2)).containsExactly(-1, 1);
    assertThat(plan(0, new int[][] {{}}, 1)).containsExactly(-1);
    assertThat(plan(2, new int[][] {}, 0)).isEmpty();
  }

  @Test
  void nodesContactedAnywayArePreferredToAHome() {
    int[][] keys = {{0, 1}, {0, 2}};
    assertThat(plan(4, keys, 2, 1, 2, 3)).containsExactly(1, 2);
    assertThat(bundler.uses(3)).isFalse();
  }

  @Test
  void aLimitLeavesOutTheCostliestKeysAndKeepsTheFreeOnes() {
    int[][] keys = {{1}, {0}, {0}, {0}};
    assertThat(plan(2, keys, 2)).containsExactly(-1, 0, 0, 0);
  }

  @Test
  void aNodeOutsideThePoolIsRefused() {
    bundler.begin(2);
    assertThatThrownBy(() -> bundler.add(new int[] {2}, 1)).hasMessage("No node 2 in a pool of 2");
  }

  @Test
  void everyPlanKeepsTheContract() {
    for (int round = 0; round < 5000; round++) {
      int nodes = 1 + random.nextInt(round % 10 == 0 ? 200 : 20);
      int[][] keys = new int[random.nextInt(round % 7 == 0 ? 300 : 30)][];
      Arrays.setAll(keys, key -> replicas(nodes, random.nextInt(Math.min(nodes, 6) + 1)));
      int enough = random.nextBoolean() ? keys.length : random.nextInt(keys.length + 2);
      int[] preferred = replicas(nodes, random.nextBoolean() ? 0 : random.nextInt(nodes / 3 + 1));
      checkContract(keys, enough, preferred, plan(nodes, keys, enough, preferred));
    }
  }

  @Test
  void smallRequestsGetTheFewestNodesPossible() {
    for (int round = 0; round < 2000; round++) {
      int[][] keys = request(1 + random.nextInt(14), 10, 3 + random.nextInt(2));
      assertThat(used(plan(10, keys, keys.length))).isEqualTo(fewest(10, keys, keys.length));
    }
  }

  @Test
  void limitedRequestsComeCloseToTheFewestNodesPossible() {
    int planned = 0;
    int fewest = 0;
    for (int round = 0; round < 500; round++) {
      int[][] keys = request(30, 10, 2);
      planned += used(plan(10, keys, 27));
      fewest += fewest(10, keys, 27);
    }
    assertThat(planned).isBetween(fewest, fewest * 105 / 100);
  }

  @Test
  void largeRequestsTakeFewerNodesThanPlainGreedy() {
    int planned = 0;
    int greedy = 0;
    for (int round = 0; round < 300; round++) {
      int[][] keys = request(100, 64, 4);
      planned += used(plan(64, keys, keys.length));
      greedy += plainGreedy(64, keys);
    }
    assertThat(planned).isLessThan(greedy * 99 / 100);
  }

  @Test
  void loadSpreadsEvenly() {
    int[] transactions = new int[16];
    for (int round = 0; round < 20_000; round++) {
      int[][] keys = request(1 + random.nextInt(30), 16, 4);
      Arrays.stream(plan(16, keys, keys.length)).distinct().forEach(node -> transactions[node]++);
    }
    var spread = Arrays.stream(transactions).summaryStatistics();
    assertThat(spread.getMax()).isLessThan(spread.getMin() * 110 / 100);
  }

  @Test
  void oneMoreKeyLeavesMostKeysWhereTheyWere() {
    int kept = 0;
    for (int round = 0; round < 1000; round++) {
      int[][] keys = request(21, 16, 4);
      int[] before = plan(16, Arrays.copyOf(keys, 20), 20);
      int[] after = plan(16, keys, 21);
      kept += (int) IntStream.range(0, 20).filter(key -> before[key] == after[key]).count();
    }
    assertThat(kept / 20_000.0).isGreaterThan(0.75);
  }

  @Test
  void planningAllocatesNothingOnceWarm() {
    int[][] keys = request(100, 16, 4);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    plan(16, keys, 100);
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int round = 0; round < 10_000; round++) {
      bundler.begin(16);
      for (int key = 0; key < round % 100; key++) {
        bundler.add(keys[key], 4);
      }
      bundler.plan(100);
    }
    assertThat((threads.getCurrentThreadAllocatedBytes() - before) / 10_000).isZero();
  }

  private static void checkContract(int[][] keys, int enough, int[] preferred, int[] plan) {
    Set<Integer> free = new HashSet<>(Arrays.stream(preferred).boxed().toList());
    Set<Integer> asked = new HashSet<>(free);
    Arrays.stream(plan).filter(node -> node >= 0).forEach(asked::add);
    long needed = Math.min(enough, Arrays.stream(keys).filter(key -> key.length > 0).count());
    assertThat(Arrays.stream(plan).filter(node -> node >= 0).count())
        .isGreaterThanOrEqualTo(needed);
    for (int key = 0; key < keys.length; key++) {
      int node = plan[key];
      assertThat(node)
          .isEqualTo(Arrays.stream(keys[key]).filter(asked::contains).findFirst().orElse(-1));
      boolean alone = Arrays.stream(plan).filter(other -> other == node).count() == 1;
      if (node >= 0 && alone && !free.contains(node)) {
        assertThat(node).as("a lone key's node").isEqualTo(keys[key][0]);
      }
    }
    for (int node : asked) {
      if (!free.contains(node)) {
        long without =
            Arrays.stream(keys)
                .filter(key -> Arrays.stream(key).anyMatch(n -> n != node && asked.contains(n)))
                .count();
        assertThat(without).as("keys reached without node %d", node).isLessThan(needed);
      }
    }
  }

  private int[] plan(int nodes, int[][] keys, int enough, int... preferred) {
    bundler.begin(nodes);
    Arrays.stream(keys).forEach(key -> bundler.add(key, key.length));
    Arrays.stream(preferred).forEach(bundler::prefer);
    int used = bundler.plan(enough);
    int[] plan = IntStream.range(0, keys.length).map(bundler::nodeOf).toArray();
    int[] asked = Arrays.stream(plan).filter(node -> node >= 0).distinct().sorted().toArray();
    assertThat(IntStream.range(0, nodes).filter(bundler::uses).toArray())
        .isEqualTo(asked)
        .hasSize(used);
    return plan;
  }

  private int[][] request(int keys, int nodes, int replicas) {
    return IntStream.range(0, keys)
        .mapToObj(key -> replicas(nodes, replicas))
        .toArray(int[][]::new);
  }

  private int[] replicas(int nodes, int count) {
    return random.ints(0, nodes).distinct().limit(count).toArray();
  }

  private static int used(int[] plan) {
    return (int) Arrays.stream(plan).filter(node -> node >= 0).distinct().count();
  }

  private static long mask(int[] nodes) {
    return Arrays.stream(nodes).mapToLong(node -> 1L << node).sum();
  }

  private static int fewest(int nodes, int[][] keys, int enough) {
    long[] masks = Arrays.stream(keys).mapToLong(BundlerTest::mask).toArray();
    return IntStream.range(0, 1 << nodes)
        .filter(subset -> Arrays.stream(masks).filter(key -> (key & subset) != 0).count() >= enough)
        .map(Integer::bitCount)
        .min()
        .orElseThrow();
  }

  private static int plainGreedy(int nodes, int[][] keys) {
    long[] left = Arrays.stream(keys).mapToLong(BundlerTest::mask).toArray();
    int used = 0;
    for (; left.length > 0; used++) {
      long[] fewestLeft = left;
      for (int node = 0; node < nodes; node++) {
        long bit = 1L << node;
        long[] rest = Arrays.stream(left).filter(key -> (key & bit) == 0).toArray();
        fewestLeft = rest.length < fewestLeft.length ? rest : fewestLeft;
      }
      left = fewestLeft;
    }
    return used;
  }
}
