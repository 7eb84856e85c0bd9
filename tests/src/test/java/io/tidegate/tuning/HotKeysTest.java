package io.tidegate.tuning;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.rig.Child;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HotKeysTest extends TunedPool {
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void readsStayFreshWhileCopiesComeAndGo(int replicas) throws Exception {
    List<Memcached> nodes = nodes(4);
    save(
        addresses(nodes),
        "replicas: " + replicas,
        "balance: {hot_keys: true, lease: 150ms, " + QUICK + "}");
    start();
    Crowd crowd = crowd(List.of("a"), 2);
    for (String key : List.of("a", "b", "a")) {
      crowd.turnTo(List.of(key));
      awaitSpread(key);
      Wait.until("the other key to cool", () -> admin.metric("tidegate_pool_hot_keys") == 1);
      crowd.carryOn(500);
    }
    crowd.assertFlawless();
    assertThat(admin.metric("tidegate_pool_decisions_total", "hot_keys", "acted"))
        .isGreaterThanOrEqualTo(4);
  }

  @Test
  void copiesArePurgedBeforeTheyShareTheReadsAndSweptAfter() throws Exception {
    List<Memcached> nodes = nodes(4);
    for (Memcached node : nodes) {
      own(node.connect()).set("a", "left over");
    }
    save(addresses(nodes), "balance: {hot_keys: true, lease: 1h, " + QUICK + "}");
    start();
    Crowd crowd = crowd(List.of("a"), 0);
    assertThat(awaitSpread("a")).hasSize(4);
    crowd.assertFlawless();
    assertThat(crowd.misses()).isZero();

    Wire client = own(Wire.to(file.listen()));
    Wait.until("every copy", () -> client.get("a") != null && holders(nodes) == 4);
    List<Long> before = nodes.stream().map(node -> node.stat("get_hits")).toList();
    IntStream.range(0, 40).forEach(i -> client.get("a"));
    assertThat(IntStream.range(0, 4).mapToLong(i -> nodes.get(i).stat("get_hits") - before.get(i)))
        .containsOnly(10L);

    // Sent before the set is answered, each get must still follow it.
    client.send("set a 0 0 3\r\nnew\r\n" + "get a\r\n".repeat(4));
    assertThat(client.line()).isEqualTo("STORED");
    IntStream.range(0, 4)
        .forEach(
            i -> assertThat(client.items()).extracting(Wire.Item::value).containsExactly("new"));

    save(addresses(nodes));
    admin.awaitSettled();
    assertThat(holders(nodes)).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void readsStayFreshWhenTheHomeOrACopyIsCutOffAndReturns(int rank) throws Exception {
    List<Relay> relays = nodes(3).stream().map(node -> own(Relay.to(node.address()))).toList();
    save(
        relays.stream().map(Relay::address).toList(),
        "balance: {hot_keys: true, lease: 1h, " + QUICK + "}");
    start();
    Crowd crowd = crowd(List.of("a"), 2);
    String victim = awaitSpread("a").get(rank);
    Relay relay =
        relays.stream()
            .filter(each -> each.address().toString().equals(victim))
            .findFirst()
            .orElseThrow();
    crowd.carryOn(200);
    relay.cut();
    admin.awaitState("main", relay.address(), "down");
    crowd.carryOn(500);
    relay.heal();
    admin.awaitState("main", relay.address(), "up");
    crowd.carryOn(500);
    crowd.assertFresh();
  }

  @Test
  void adviceIsShownAndChangesNothing() throws Exception {
    List<Memcached> nodes = nodes(2);
    save(addresses(nodes), "balance: {hot_keys: advise, " + QUICK + "}");
    start();
    crowd(List.of("star"), 0);
    JsonObject pool = awaitDecision("copy 1 hot key");
    assertThat(objects(pool, "decisions")).allMatch(decision -> decision.getBoolean("advised"));
    assertThat(Child.run(ProxyProcess.launcher(), "top", "--admin", file.admin().toString()))
        .contains("hot_keys advises: copy 1 hot key", "star", nodes.get(1).address().toString());
    assertThat(admin.pool("main").getLong("epoch")).isEqualTo(1);
  }

  private static long holders(List<Memcached> nodes) {
    return nodes.stream()
        .filter(
            node -> {
              try (Wire wire = node.connect()) {
                return wire.call("me a").startsWith("ME");
              }
            })
        .count();
  }
}
