package io.tidegate.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.view.Phase;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs the simulation. {@code -Dsim.seeds=N} and {@code -Dsim.first=N} run other seeds, and {@code
 * -Dsim.trace=SEED} prints all that happens under one.
 */
class SimulationTest {
  private static final long FIRST = Long.getLong("sim.first", 0);
  private static final List<String> PHASE_CHANGES =
      List.of(
          "stable to preparing",
          "preparing to switching",
          "preparing to stable",
          "switching to preparing",
          "switching to stable",
          "switching to draining",
          "switching to closing",
          "draining to closing",
          "closing to stable");

  @Test
  void keepsItsPromisesThroughFaultsInEveryPhase() {
    Runs runs = new Runs(Standalone::new, Sabotage.NONE);

    runs.seeds(FIRST, Long.getLong("sim.seeds", 2000), 10);

    assertThat(runs.failures).isEmpty();
    assertThat(runs.covered.keySet())
        .containsAll(PHASE_CHANGES)
        .containsAll(
            inEveryPhase(
                "config change",
                "proxy crash",
                "failover",
                "node crash",
                "node stall",
                "node partition",
                "node bad link",
                "node reset",
                "node flapping"))
        .contains("growing", "shrinking", "more replicas", "fewer replicas", "new placement")
        .contains("rejoin", "end of a rehash", "eviction", "hot keys", "moved cachelet");
  }

  @Test
  void aClusterKeepsThemThroughLostMessagesAndLostProxies() {
    Runs runs = new Runs(Clustered::new, Sabotage.NONE);

    runs.seeds(FIRST, Long.getLong("sim.seeds", 400), 10);

    assertThat(runs.failures).isEmpty();
    assertThat(runs.covered.keySet())
        .containsAll(PHASE_CHANGES)
        .containsAll(inEveryPhase("takeover", "messages lost"))
        .contains("an accused node stays");
    for (String fate : List.of("killed", "stopped", "paused", "parted")) {
      assertThat(runs.covered.keySet())
          .anyMatch(situation -> situation.startsWith("leader " + fate))
          .anyMatch(situation -> situation.startsWith("follower " + fate));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "NO_CLAIM, stale",
    "NO_PURGE, stale",
    "NO_BARRIER, stale",
    "NO_NOTES, stale",
    "NO_COPY_TTL, expired",
    "NO_LEASE, stale"
  })
  void noticesAMissingSafeguard(Sabotage sabotage, String symptom) {
    Runs runs =
        new Runs(sabotage == Sabotage.NO_LEASE ? Clustered::new : Standalone::new, sabotage);
    Predicate<String> shows = failure -> failure.startsWith(symptom);

    for (long seed = 0; seed < 20_000 && runs.failures.values().stream().noneMatch(shows); seed++) {
      runs.seed(seed, null);
    }

    assertThat(runs.failures.values()).anyMatch(shows);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSeedAlwaysRunsTheSameWay(boolean clustered) {
    for (long seed = 0; seed < 5; seed++) {
      assertThat(trace(seed, clustered)).hasSizeGreaterThan(100).isEqualTo(trace(seed, clustered));
    }
  }

  /** {@code -Dsim.proxies=100,1000} prints the costs for clusters of those sizes. */
  @Test
  void everyProxyOfALargeClusterPassesEachBarrierAndGetsTheDigests() {
    for (String count : System.getProperty("sim.proxies", "20").split(",")) {
      int proxies = Integer.parseInt(count);

      List<Scale.Cost> costs = new Scale(proxies).resize();

      System.out.printf("%n%d simulated proxies%n%s%n", proxies, Scale.Cost.HEADER);
      costs.forEach(System.out::println);
      assertThat(costs).allMatch(cost -> cost.messages() >= 2L * (proxies - 1));
    }
  }

  /** Add {@code -Dsim.cluster} for a seed of the cluster's. */
  @Test
  @EnabledIfSystemProperty(named = "sim.trace", matches = "\\d+")
  void tracesOneSeed() {
    Runs runs =
        new Runs(
            Boolean.getBoolean("sim.cluster") ? Clustered::new : Standalone::new, Sabotage.NONE);

    assertThat(runs.seed(Long.getLong("sim.trace"), System.out::println).failures).isEmpty();
  }

  private static List<String> trace(long seed, boolean clustered) {
    List<String> lines = new ArrayList<>();
    new Runs(clustered ? Clustered::new : Standalone::new, Sabotage.NONE).seed(seed, lines::add);
    return lines;
  }

  private static List<String> inEveryPhase(String... faults) {
    return Arrays.stream(faults)
        .flatMap(fault -> Arrays.stream(Phase.values()).map(p -> fault + " while " + p.label()))
        .toList();
  }
}
