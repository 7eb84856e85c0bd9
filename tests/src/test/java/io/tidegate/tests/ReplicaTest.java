package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wire;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Homes and copies, while every node is well. */
@Execution(CONCURRENT)
class ReplicaTest {
  @AutoClose private final Tier tier = new Tier();
  private final List<Memcached> nodes = tier.nodes(4);

  private Wire start(String... settings) {
    return tier.start(pool(Tier.addresses(nodes), settings));
  }

  @Test
  void aSwapLeavesNoOldValueAndSpendsItsToken() {
    Wire wire = start("replicas: 3");
    List<String> key = List.of("k");
    wire.set("k", "old");
    Keys.awaitReplicas(nodes, key, 3);
    String swap = "cas k 0 0 3 " + wire.retrieve("gets k").get(0).cas() + "\r\nnew";
    assertThat(wire.call(swap)).isEqualTo("STORED");
    nodes.forEach(node -> assertThat(Keys.heldBy(node, key)).doesNotContainValue("old"));
    assertThat(wire.call(swap)).isEqualTo("EXISTS");
    Keys.awaitReplicas(nodes, key, 3);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "set k 0 0 1|2",
        "replace k 0 0 1|2",
        "append k 0 0 1|2",
        "prepend k 0 0 1|2",
        "incr k 1",
        "decr k 1",
        "delete k",
        "touch k -1",
        "ms k 1|2",
        "md k",
        "ma k",
        "mg k T-1",
        "incr k 1 noreply|mn",
        "ms k 1 q|2|mn"
      })
  void noCopyOutlivesAnAcknowledgedMutation(String request) {
    List<Relay> relays = tier.relays(nodes);
    Wire wire = tier.start(pool(Tier.through(relays), "replicas: 3"));
    wire.set("k", "1");
    Keys.awaitReplicas(nodes, List.of("k"), 3);
    Address home = Keys.placement(Tier.through(relays), 3).apply("k").get(0);
    relays.stream()
        .filter(relay -> !relay.address().equals(home))
        .forEach(copy -> copy.delay(Duration.ofMillis(30)));
    assertThat(wire.call(request.replace("|", "\r\n"))).doesNotContain("ERROR");
    nodes.forEach(node -> assertThat(Keys.heldBy(node, List.of("k"))).doesNotContainValue("1"));
  }

  @Test
  void aThousandConcurrentIncrementsGetDistinctReplies() {
    start("replicas: 3").set("n", "0");
    List<Wire> clients = Stream.generate(tier::connect).limit(50).toList();
    clients.forEach(client -> client.send("incr n 1\r\n".repeat(20)));
    assertThat(clients.stream().flatMap(client -> Stream.generate(client::line).limit(20)))
        .containsExactlyInAnyOrderElementsOf(Keys.named("", 1001).subList(1, 1001));
    assertThat(clients.get(0).get(List.of("n", "absent"))).containsEntry("n", "1000");
  }

  @Test
  void noReplicaKeepsTheTtlFromBeforeAGat() {
    Wire wire = start("replicas: 3");
    List<String> keys = List.of("a", "b");
    Keys.store(wire, keys, "7 5000", key -> key);
    Keys.awaitReplicas(nodes, keys, 3);
    assertThat(wire.retrieve("gat 100 a b")).hasSize(2);
    Runnable check =
        () -> {
          for (Memcached node : nodes) {
            for (String key : Keys.heldBy(node, keys).keySet()) {
              assertThat(tier.own(node.connect()).call("mg " + key + " f t"))
                  .matches("HD f7 t(100|\\d\\d)");
            }
          }
        };
    check.run();
    Keys.awaitReplicas(nodes, keys, 3);
    check.run();
  }

  @Test
  void clientsNeverSeeAClaim() {
    Wire wire = start("replicas: 2");
    List<String> keys = Keys.named("k", 100);
    Keys.store(wire, keys);
    Keys.awaitReplicas(nodes, keys, 2);
    Function<String, List<Address>> placement = Keys.placement(Tier.addresses(nodes), 2);
    for (Memcached node : nodes) {
      List<String> copies =
          keys.stream().filter(key -> placement.apply(key).get(1).equals(node.address())).toList();
      Keys.store(tier.own(node.connect()), copies, "4275878552 0", key -> "tidegate:claim:1");
    }
    Keys.assertAllHit(wire, keys);
  }

  @ParameterizedTest
  @ValueSource(strings = {"copies: eager", "copies: on_demand", "hitchhike: true"})
  void everyPromiseHoldsUnderLoad(String setting) {
    start("replicas: 3", setting);
    Load load = tier.own(new Load(tier.address(), 500)).start().run(6000);
    load.assertFlawless();
    assertThat(load.worstWindow()).isEqualTo(1);
  }
}
