package io.tidegate.migrator.tune.balance;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.tune.sample.KeyLoad;
import io.tidegate.migrator.tune.sample.Sample;
import io.tidegate.migrator.tune.sample.Traffic;
import io.tidegate.view.Cachelet;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runs the balancer on a model of a pool, in which each node's load follows from the layout. */
class BalancerTest {
  private final Map<String, KeyLoad> keys = new LinkedHashMap<>();
  private final List<Proposal> proposals = new ArrayList<>();
  private Balancer balancer = new Balancer(Duration.ofSeconds(30));
  private PoolConfig pool;
  private Layout layout;
  private Duration now = Duration.ZERO;
  private long bytesPerNode = 100;

  private void start(int hosts, String balance) throws ConfigException {
    String servers =
        IntStream.range(0, 8)
            .mapToObj(i -> "h" + i % hosts + ":" + (i + 1))
            .collect(Collectors.joining(", "));
    pool =
        ConfigReader.parse(
                "pools: {main: {servers: [%s], balance: {%s}}}".formatted(servers, balance),
                "t.yaml")
            .pools()
            .get("main");
    layout = new Layout(Layout.Spec.of(pool));
    IntStream.range(0, 4000).forEach(i -> keys.put("k" + i, new KeyLoad(2, 0, 0)));
  }

  private void zipf(double writesPerRead) {
    IntStream.range(0, 4000)
        .forEach(
            i ->
                keys.put(
                    "k" + i, new KeyLoad(1, 0, writesPerRead).times(2000 / Math.pow(i + 1, 1.1))));
  }

  /** Makes all the keys of the first node busier, and none of them hot. */
  private void heatFirstNode(double factor) {
    keys.replaceAll(
        (name, load) ->
            layout.server(layout.slot(Overrides.key(name)), 0) == 0 ? load.times(factor) : load);
  }

  private List<NodeLoad> loads() {
    Map<Address, Double> loads = new HashMap<>();
    keys.forEach(
        (name, load) -> {
          List<Address> nodes = layout.nodes(Overrides.key(name), Set.of());
          nodes.forEach(
              node -> loads.merge(node, load.reads() / nodes.size() + load.writes(), Double::sum));
        });
    return pool.servers().stream()
        .map(server -> new NodeLoad(server, loads.get(server.address()), bytesPerNode, 1000))
        .toList();
  }

  private double peak() {
    return new Loads(loads(), pool.tuning().balance()).peak();
  }

  private void run(int epochs) {
    for (int epoch = 0; epoch < epochs; epoch++) {
      Map<Cachelet, Double> cachelets = new HashMap<>();
      keys.forEach(
          (name, load) ->
              cachelets.merge(
                  layout.cachelet(layout.slot(Overrides.key(name))),
                  load.writes() + load.reads() / layout.nodes(Overrides.key(name), Set.of()).size(),
                  Double::sum));
      now = now.plusSeconds(3);
      Traffic traffic = new Traffic(0, 0, Sample.busiest(keys, 256), cachelets);
      for (Proposal proposal :
          balancer.observe(layout, traffic, loads(), pool.tuning().balance(), now)) {
        proposals.add(proposal);
        layout = new Layout(Layout.Spec.of(pool, proposal.change().apply(overrides())));
      }
    }
  }

  private Overrides overrides() {
    return layout.spec().overrides();
  }

  @Test
  void leavesAnEvenLoadAlone() throws ConfigException {
    start(4, "hot_keys: true, cachelets: true");
    run(12);
    assertThat(proposals).isEmpty();
  }

  @Test
  void ignoresABurstThatDoesNotPersist() throws ConfigException {
    start(4, "hot_keys: true, cachelets: true");
    keys.put("burst", new KeyLoad(5000, 0, 0));
    run(3);
    keys.remove("burst");
    run(6);
    assertThat(proposals).isEmpty();
  }

  @Test
  void copiesKeysByTheirHeatUntilTheirLeasesLapse() throws ConfigException {
    start(4, "hot_keys: true, cachelets: true");
    zipf(0);
    run(20);
    assertThat(proposals).extracting(Proposal::phase).containsExactly(1);
    assertThat(peak()).isLessThan(1.1);
    assertThat(layout.hotKeys().get("k0")).hasSize(7);
    assertThat(layout.hotKeys().get("k15")).hasSize(1);
    keys.replaceAll((name, load) -> new KeyLoad(2, 0, 0));
    run(8);
    assertThat(layout.hotKeys()).isNotEmpty();
    run(12);
    assertThat(overrides()).isEqualTo(Overrides.NONE);
  }

  @Test
  void copiesNoMoreKeysThanAllowed() throws ConfigException {
    start(4, "hot_keys: true, max_hot_keys: 2");
    zipf(0);
    run(12);
    assertThat(layout.hotKeys()).containsOnlyKeys("k0", "k1");
  }

  @Test
  void movesCacheletsInsteadOfCopyingKeysThatAreWrittenOften() throws ConfigException {
    start(4, "hot_keys: true, cachelets: true");
    zipf(1);
    double before = peak();
    run(8);
    assertThat(layout.hotKeys()).isEmpty();
    assertThat(peak()).isLessThan(before - 0.2);
  }

  @Test
  void adviceChangesNothing() throws ConfigException {
    start(4, "hot_keys: advise, cachelets: advise");
    zipf(0);
    run(4);
    assertThat(proposals).hasSize(2).allMatch(Proposal::advised);
    assertThat(overrides()).isEqualTo(Overrides.NONE);
  }

  @Test
  void lendsCacheletsWithinAHostAndTakesThemBack() throws ConfigException {
    start(2, "cachelets: true");
    heatFirstNode(1.3);
    run(20);
    assertThat(proposals)
        .singleElement()
        .satisfies(proposal -> assertThat(proposal.reason()).contains("ILP"));
    assertThat(overrides().moves().values())
        .isNotEmpty()
        .allMatch(move -> move.to().host().equals("h0") && move.lender() != null);
    assertThat(peak()).isLessThan(1.15);
    keys.replaceAll((name, load) -> new KeyLoad(2, 0, 0));
    run(20);
    assertThat(overrides()).isEqualTo(Overrides.NONE);
  }

  @ParameterizedTest
  @CsvSource({"30000, ILP", "0, greedy"})
  void movesCacheletsAcrossHostsForGood(int solverMillis, String method) throws ConfigException {
    balancer = new Balancer(Duration.ofMillis(solverMillis));
    start(8, "cachelets: true");
    heatFirstNode(1.5);
    run(4);
    assertThat(proposals).extracting(Proposal::phase).containsExactly(3);
    assertThat(proposals.get(0).reason()).contains(method);
    assertThat(peak()).isLessThan(1.15);
    assertThat(overrides().moves().values()).allMatch(move -> move.lender() == null);
  }

  @Test
  void givesAFullNodeOnlyALittleMore() throws ConfigException {
    start(8, "cachelets: true");
    bytesPerNode = 1000;
    heatFirstNode(6);
    run(4);
    int[] slots = new int[8];
    IntStream.range(0, layout.slots()).forEach(slot -> slots[layout.server(slot, 0)]++);
    assertThat(overrides().moves()).isNotEmpty();
    assertThat(Arrays.stream(slots).max().orElseThrow())
        .isLessThan((int) (1.18 * layout.slots() / 8));
  }

  @Test
  void advisesScalingOutWhenEveryNodeIsHot() throws ConfigException {
    start(4, "cachelets: true, max_load: 500");
    run(4);
    assertThat(proposals)
        .singleElement()
        .matches(proposal -> proposal.advised() && proposal.action().equals("scale out"));
  }
}
