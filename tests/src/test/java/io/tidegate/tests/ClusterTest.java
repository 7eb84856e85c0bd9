package io.tidegate.tests;

import static io.tidegate.tests.Proxies.awaitServers;
import static io.tidegate.tests.Proxies.awaitWhole;
import static io.tidegate.tests.Proxies.millisSince;
import static io.tidegate.tests.Proxies.without;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Three members with a quorum of two, through resizes and faults. Each test leaves them whole. */
@Isolated("Leases are in real time")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ClusterTest {
  private static final Pattern HOLD_BUCKET =
      Pattern.compile("tidegate_hold_duration_seconds_bucket.*le=\"(.*?)\".* (\\S+)");

  private final Tier tier = new Tier();
  private Trio trio;
  private List<ProxyProcess> proxies;
  private List<Address> servers;
  private ProxyProcess coordinator;
  private int size = 3;

  @BeforeAll
  void start() throws IOException {
    servers = Tier.addresses(tier.nodes(5));
    trio = new Trio(tier, member -> settings(), "");
    proxies = trio.proxies();
  }

  @BeforeEach
  void findCoordinator() {
    trio.heal();
    coordinator = awaitWhole(proxies);
  }

  @AfterAll
  void stop() throws Exception {
    tier.close();
  }

  @Test
  @Order(1)
  void resizesAreFlawlessWhicheverProxiesWriteAndRead() {
    try (Load load = load(5000).run(3000)) {
      long began = System.nanoTime();
      int[] sizes = {4, 5, 3};
      for (int i = 0; i < sizes.length; i++) {
        long epoch = Proxies.epoch(coordinator);
        long saved = System.nanoTime();
        resize(proxies.get(i), sizes[i]);
        proxies.forEach(proxy -> Wait.until("a new view", () -> Proxies.epoch(proxy) > epoch));
        Tier.report("a save reached all three proxies in %d ms", millisSince(saved));
        catchUp();
        load.run(500);
      }
      load.assertFlawless();
      Tier.report(
          "3-4-5-3 nodes in a cluster: worst 100 ms window %.4f, longest hold at most %.1f ms, longest write %d ms, %d operations checked",
          load.worstWindow(),
          longestHold() * 1000,
          load.longestWriteMillis(began),
          load.operations());
      assertThat(load.worstWindow()).isGreaterThanOrEqualTo(0.99);
    }
  }

  /** Both others store the phase's view, and only one of them is told to install it. */
  @ParameterizedTest
  @Order(2)
  @ValueSource(strings = {"preparing", "switching", "draining", "closing"})
  void aSuccessorEndsTheTransitionOfACoordinatorKilledWhile(String phase) {
    try (Load load = load(1000)) {
      List<ProxyProcess> others = without(proxies, coordinator);
      interruptResize(phase);
      coordinator.kill();
      long killed = System.nanoTime();
      trio.heal();
      CompletableFuture<Void> back = CompletableFuture.runAsync(coordinator::restart);
      awaitServers(others, size);
      Tier.report("coordinator killed while %s: stable after %d ms", phase, millisSince(killed));
      back.join();
      catchUp();
      load.run(500).assertFresh();
    }
  }

  @Test
  @Order(3)
  void aPausedCoordinatorIsReplacedAndOnWakingServesNothingOld() {
    try (Load load = load(1000);
        Wire sleeper = coordinator.connect()) {
      List<ProxyProcess> others = without(proxies, coordinator);
      List<String> keys = Keys.named("paused", 200);
      Keys.store(sleeper, keys);
      interruptResize("draining");
      coordinator.process().pause();
      long paused = System.nanoTime();
      trio.heal();
      awaitServers(others, size);
      Tier.report("coordinator paused while draining: stable after %d ms", millisSince(paused));
      overwrite(others.get(0), keys);
      sleeper.send("get " + String.join(" ", keys) + "\r\n");
      coordinator.process().resume();
      long woke = System.nanoTime();
      assertThat(sleeper.items()).allMatch(item -> item.value().equals("new"));
      coordinator.awaitReady();
      Tier.report("a paused proxy was ready again after %d ms", millisSince(woke));
      assertThat(Keys.fetch(sleeper, keys).values()).containsOnly("new");
      catchUp();
      load.run(500).assertFresh();
    }
  }

  @Test
  @Order(4)
  void theMinorityOfAPartitionFencesItselfAndRejoinsWhenItHeals() {
    try (Load load = load(1000);
        Wire alone = coordinator.connect()) {
      List<ProxyProcess> others = without(proxies, coordinator);
      List<String> keys = Keys.named("parted", 200);
      Keys.store(alone, keys);
      interruptResize("switching");
      long cut = System.nanoTime();
      awaitServers(others, size);
      Tier.report("coordinator cut off while switching: stable after %d ms", millisSince(cut));
      overwrite(others.get(0), keys);
      Proxies.awaitNotReady(coordinator, "only 1 of the 2 members that cluster.quorum needs");
      assertThat(alone.get(keys)).isEmpty();
      assertThat(alone.set(keys.get(0), "lost"))
          .isEqualTo("SERVER_ERROR this proxy is out of touch with its cluster");
      trio.heal();
      long healed = System.nanoTime();
      coordinator.awaitReady();
      Tier.report("a proxy that was cut off was ready again after %d ms", millisSince(healed));
      assertThat(Keys.fetch(alone, keys).values()).containsOnly("new");
      catchUp();
      load.run(500).assertFresh();
    }
  }

  /** Between sides that it takes for equal, Hazelcast keeps the one with the lowest address. */
  @Test
  @Order(5)
  void whenALongPartitionHealsTheMinorityJoinsTheMajority() {
    List<ProxyProcess> others = without(proxies, proxies.get(0));
    trio.cutOff(proxies.get(0));
    Proxies.awaitNotReady(proxies.get(0), "only 1 of the 2 members that cluster.quorum needs");
    Proxies.awaitInReach(proxies.get(0), 1);
    others.forEach(proxy -> Proxies.awaitInReach(proxy, 2));
    ProxyProcess leader = awaitWhole(others);
    int logged = leader.log().length();
    trio.heal();
    assertThat(awaitWhole(proxies)).isSameAs(leader);
    assertThat(leader.log().substring(logged)).doesNotContain("no longer coordinates");
  }

  private Load load(int keys) {
    try (Wire wire = coordinator.connect()) {
      assertThat(wire.call("flush_all")).isEqualTo("OK");
    }
    return new Load(proxies.stream().map(ProxyProcess::address).toList(), keys).start();
  }

  private static void overwrite(ProxyProcess proxy, List<String> keys) {
    try (Wire wire = proxy.connect()) {
      Keys.store(wire, keys, "0 0", key -> "new");
    }
  }

  /** Begins a resize, and cuts the coordinator off in the middle of publishing the phase. */
  private void interruptResize(String phase) {
    trio.cutOffAfter(coordinator, "\"phase\" : \"" + phase + "\"", 3);
    resize(coordinator, size == 3 ? 4 : 3);
    Wait.until(
        () -> phase + Proxies.logs(proxies), Wait.PATIENCE, () -> trio.isCutOff(coordinator));
  }

  private void resize(ProxyProcess proxy, int count) {
    size = count;
    trio.save(proxy);
  }

  /** The file reaches the other proxies late, and changes nothing. */
  private void catchUp() {
    awaitServers(proxies, size);
    long epoch = Proxies.epoch(proxies.get(0));
    proxies.forEach(proxy -> resize(proxy, size));
    awaitServers(proxies, size);
    assertThat(proxies).allMatch(proxy -> Proxies.epoch(proxy) == epoch);
  }

  /** The upper bound of the highest bucket that holds anything, in seconds. */
  private double longestHold() {
    double longest = 0;
    for (ProxyProcess proxy : proxies) {
      double below = 0;
      for (var bucket :
          HOLD_BUCKET.matcher(proxy.admin().get("/metrics").body()).results().toList()) {
        double count = Double.parseDouble(bucket.group(2));
        if (count > below) {
          longest =
              Math.max(longest, Double.parseDouble(bucket.group(1).replace("Inf", "Infinity")));
        }
        below = count;
      }
    }
    return longest;
  }

  private String settings() {
    return Tier.pool(servers.subList(0, size), "replicas: 2", "transition: {rate: 10000}")
        + "threads: 1\n";
  }
}
