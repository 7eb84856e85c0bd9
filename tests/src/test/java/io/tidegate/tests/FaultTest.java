package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** Nodes that stall, reset or die, in a pool without replicas. */
@Execution(CONCURRENT)
class FaultTest {
  @AutoClose private final Tier tier = new Tier();
  private final List<Memcached> nodes = tier.nodes(3);
  private final List<Relay> relays = tier.relays(nodes);
  private final List<Address> servers = Tier.through(relays);
  private final Relay faulty = relays.get(0);
  private final String key = Keys.homedAt(servers, 0);

  @Test
  void aMultiGetReturnsWhatTheOtherNodesHold() {
    Wire wire = tier.start(pool(servers, Tier.SHORT_TIMEOUT));
    List<String> keys = Keys.named("k", 100);
    Keys.store(wire, keys);
    List<String> others = new ArrayList<>(keys);
    others.removeAll(Keys.heldBy(nodes.get(0), keys).keySet());
    nodes.get(0).pause();
    long start = System.nanoTime();
    assertThat(wire.get(keys).keySet()).containsExactlyElementsOf(others);
    Duration took = Duration.ofNanos(System.nanoTime() - start);
    assertThat(took)
        .as("the timeout, and slack for a busy machine")
        .isLessThan(Duration.ofSeconds(5));
    Tier.report("multi-get with a stalled node and a 1 s timeout: %d ms", took.toMillis());
  }

  @Test
  void aStalledNodeHoldsUpNoRequestForAnother() {
    Wire waiting = tier.start(pool(servers));
    String other = Keys.homedAt(servers, 1);
    waiting.set(key, "late");
    faulty.blackHole();
    waiting.send("get " + key + "\r\n");
    for (int client = 0; client < 8; client++) {
      assertThat(tier.connect().set(other, "x")).isEqualTo("STORED");
    }
    faulty.heal();
    assertThat(waiting.items()).extracting(Wire.Item::value).containsExactly("late");
  }

  @Test
  void halfAValueIsACleanMissAndItsConnectionIsDropped() {
    Wire wire = tier.start(pool(servers, Tier.SHORT_TIMEOUT));
    String second = Keys.homedAt(servers, 0, 2).get(1);
    wire.set(key, "x".repeat(10_000));
    wire.set(second, "second");
    long connections = faulty.connections();
    faulty.stallRepliesAfter(5000);
    assertThat(wire.get(key)).isNull();
    faulty.heal();
    Wait.until("the node to serve again", () -> wire.get(second) != null);
    assertThat(wire.get(second)).isEqualTo("second");
    assertThat(faulty.connections()).isGreaterThan(connections);
  }

  @Test
  void writesToADeadNodeFailAndReadsMiss() {
    Wire wire = tier.start(pool(servers, Tier.SHORT_TIMEOUT));
    wire.set(key, "1");
    faulty.cut();
    assertThat(wire.call("incr " + key + " 1")).startsWith("SERVER_ERROR");
    tier.awaitDown(faulty.address(), key);
    assertThat(wire.call("incr " + key + " 1")).startsWith("SERVER_ERROR");
    assertThat(wire.call("delete " + key)).startsWith("SERVER_ERROR");
    assertThat(wire.set(key, "2")).startsWith("SERVER_ERROR");
    assertThat(wire.get(key)).isNull();
    assertThat(wire.call("mg " + key + " v")).isEqualTo("EN");
    assertThat(Packet.request(Packet.GET, "", key, "").call(tier.connect()).status()).isEqualTo(1);
    assertThat(wire.set(Keys.homedAt(servers, 1), "x")).isEqualTo("STORED");
  }

  @Test
  void aGetIsRetriedAfterAReset() {
    Wire wire = tier.start(pool(servers));
    wire.set(key, "x");
    faulty.resetAfter("get ");
    assertThat(wire.get(key)).isEqualTo("x");
    assertThat(faulty.getLines()).isEqualTo(2);
  }

  @Test
  void anIncrementThatWasSentIsNeverRepeated() {
    Wire wire = tier.start(pool(servers));
    wire.set(key, "0");
    faulty.resetAfter("incr ");
    assertThat(wire.call("incr " + key + " 1")).startsWith("SERVER_ERROR");
    Wait.until("the node to serve again", () -> wire.set(key, "x").equals("STORED"));
    assertThat(nodes.get(0).stat("incr_hits")).isEqualTo(1);
  }

  @Test
  void aNodeThatIsDownAtTheStartIsTakenInLater() {
    faulty.cut();
    Wire wire = tier.start(pool(servers, Tier.SHORT_TIMEOUT));
    tier.awaitDown(faulty.address(), key);
    faulty.heal();
    tier.awaitUp(faulty.address());
    assertThat(wire.set(key, "x")).isEqualTo("STORED");
    assertThat(Keys.heldBy(nodes.get(0), List.of(key))).containsEntry(key, "x");
  }

  @Test
  void aShortOutageCostsOnlyTheKeysWrittenDuringIt() {
    Wire wire = tier.start(pool(servers, Tier.SHORT_TIMEOUT));
    List<String> keys = Keys.homedAt(servers, 0, 100);
    Keys.store(wire, keys);
    faulty.cut();
    tier.awaitDown(faulty.address(), key);
    assertThat(wire.call("delete " + key)).startsWith("SERVER_ERROR");
    faulty.heal();
    tier.awaitUp(faulty.address());
    assertThat(wire.get(key)).isNull();
    Keys.assertAllHit(wire, keys.subList(1, 100));
  }

  @Test
  void rehashingBringsBackNoOldValueInEitherDirection() {
    Wire wire = tier.start(pool(servers, Tier.SHORT_TIMEOUT, "on_failure: rehash"));
    for (int round = 0; round < 2; round++) {
      assertThat(wire.set(key, "home" + round)).isEqualTo("STORED");
      faulty.cut();
      String other = Keys.homedAt(servers, 0, 2).get(1);
      Wait.until("the rehash", () -> wire.set(other, "x").equals("STORED"));
      assertThat(wire.get(key)).isNull();
      assertThat(wire.set(key, "away" + round)).isEqualTo("STORED");
      assertThat(wire.get(key)).isEqualTo("away" + round);
      faulty.heal();
      tier.awaitUp(faulty.address());
      assertThat(wire.get(key)).isIn(null, "away" + round);
    }
  }
}
