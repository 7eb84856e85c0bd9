package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** With replicas, a failed node costs no hits, and a node that returns brings back nothing old. */
@Execution(CONCURRENT)
class FailoverTest {
  @AutoClose private final Tier tier = new Tier();
  private final List<Memcached> nodes = tier.nodes(4);

  @Test
  void killingEachNodeInTurnCostsNoHits() {
    tier.start(pool(Tier.addresses(nodes), "replicas: 2", "timeout: 5s"));
    Load load = tier.own(new Load(tier.address(), 3000));
    Keys.awaitReplicas(nodes, load.lasting(), 2);
    load.start();
    for (Memcached node : nodes) {
      long killed = System.nanoTime();
      node.kill();
      tier.admin().awaitState("main", node.address(), "down");
      long detected = System.nanoTime();
      load.run(1500);
      double ratio = load.hitRatio(detected, System.nanoTime());
      Tier.report(
          "node killed: down in %d ms, then hit ratio %.4f",
          (detected - killed) / 1_000_000, ratio);
      assertThat(ratio).isGreaterThanOrEqualTo(0.99);
      node.restart();
      tier.awaitUp(node.address());
    }
    load.assertFresh();
    Tier.report(
        "four kills and rejoins: worst window %.4f, %d write errors in %d operations",
        load.worstWindow(), load.errors().size(), load.operations());
  }

  @Test
  void aStalledNodeLeavesAndItsKeysStillHit() {
    Wire wire = tier.start(pool(Tier.addresses(nodes), "replicas: 2", Tier.SHORT_TIMEOUT));
    List<String> keys = Keys.named("k", 400);
    Keys.store(wire, keys);
    Keys.awaitReplicas(nodes, keys, 2);
    nodes.get(0).pause();
    Keys.assertAllHit(wire, keys);
    tier.awaitDown(nodes.get(0).address(), Keys.homedAt(Tier.addresses(nodes), 0));
    Keys.store(wire, keys, "0 0", key -> "new");
    nodes.get(0).resume();
    tier.awaitUp(nodes.get(0).address());
    assertThat(Keys.fetch(wire, keys).values()).hasSize(400).containsOnly("new");
    assertThat(Keys.heldBy(nodes.get(0), keys).values()).isNotEmpty().containsOnly("new");
  }

  @Test
  void getsHitsAReplicaWhoseTokensAreItsOwn() {
    Wire wire = tier.start(pool(Tier.addresses(nodes), "replicas: 2"));
    String key = Keys.homedAt(Tier.addresses(nodes), 0);
    wire.set(key, "v1");
    Keys.awaitReplicas(nodes, List.of(key), 2);
    String fromHome = wire.retrieve("gets " + key).get(0).cas();
    nodes.get(0).kill();
    assertThat(wire.retrieve("gets " + key)).extracting(Wire.Item::value).containsExactly("v1");
    assertThat(Packet.request(Packet.GET, "", key, "").call(tier.connect()).value())
        .isEqualTo("v1");
    tier.awaitDown(nodes.get(0).address(), key);
    long token = Long.parseUnsignedLong(fromHome);
    for (long near = token - 5; near <= token + 5; near++) {
      assertThat(wire.call("cas " + key + " 0 0 2 " + near + "\r\nv2")).isEqualTo("EXISTS");
    }
    String fromCopy = wire.retrieve("gets " + key).get(0).cas();
    assertThat(wire.call("cas " + key + " 0 0 2 " + fromCopy + "\r\nv2")).isEqualTo("STORED");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aNodeThatIsCutOffAndFlapsNeverServesWhatItMissed(boolean silently) {
    List<Relay> relays = tier.relays(nodes);
    Relay faulty = relays.get(0);
    Wire wire = tier.start(pool(Tier.through(relays), "replicas: 2", "timeout: 500ms"));
    List<String> keys = Keys.named("k", 60);
    for (int round = 0; round < 3; round++) {
      keys.forEach(key -> untilAcknowledged(() -> wire.set(key, "v1")));
      if (round == 0) {
        Keys.awaitReplicas(nodes, keys, 2);
      }
      (silently ? (Runnable) faulty::blackHole : (Runnable) faulty::cut).run();
      keys.subList(0, 30).forEach(key -> untilAcknowledged(() -> wire.set(key, "v2")));
      keys.subList(30, 60).forEach(key -> untilAcknowledged(() -> wire.call("delete " + key)));
      faulty.heal();
      boolean flapping = round == 1;
      Wait.until(
          "the node to return",
          () -> {
            boolean up = tier.admin().state("main", faulty.address()).equals("up");
            assertThat(wire.get(keys)).doesNotContainValue("v1");
            keys.forEach(key -> assertThat(wire.get(key)).isNotEqualTo("v1"));
            return up || flapping;
          });
    }
  }

  private static void untilAcknowledged(Supplier<String> write) {
    Wait.until("an acknowledgement", () -> !write.get().startsWith("SERVER_ERROR"));
  }

  @ParameterizedTest
  @CsvSource({"1, on_failure: rehash", "2, copies: eager", "3, hitchhike: true"})
  void historiesStayFreshOnANetworkThatCutsAndDelays(int replicas, String setting) {
    List<Relay> relays = tier.relays(nodes);
    tier.start(pool(Tier.through(relays), "replicas: " + replicas, setting, "timeout: 150ms"));
    Load load = tier.own(new Load(tier.address(), 300)).start();
    Random random = new Random(Long.getLong("tidegate.seed", replicas));
    for (int fault = 0; fault < Integer.getInteger("tidegate.faults", 12); fault++) {
      Relay relay = relays.get(random.nextInt(relays.size()));
      switch (fault % 4) {
        case 0 -> relay.cut();
        case 1 -> relay.delay(Duration.ofMillis(1 + random.nextInt(4)));
        case 2 -> relay.blackHole();
        default -> relay.reset();
      }
      load.run(300);
      if (random.nextBoolean()) {
        relays.forEach(Relay::heal);
        load.run(600);
      }
    }
    relays.forEach(Relay::heal);
    relays.forEach(relay -> tier.awaitUp(relay.address()));
    load.run(500).assertFresh();
    Tier.report(
        "bad network, %d replicas: %d operations fresh, %d write errors, hit ratio %.3f",
        replicas,
        load.operations(),
        load.errors().size(),
        load.hitRatio(Long.MIN_VALUE, Long.MAX_VALUE));
  }
}
