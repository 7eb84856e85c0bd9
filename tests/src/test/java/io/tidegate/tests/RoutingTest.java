package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wire;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which node a key ends up on. */
@Execution(CONCURRENT)
class RoutingTest {
  @AutoClose private final Tier tier = new Tier();
  private final List<Memcached> nodes = tier.nodes(3);

  /** Pools a, b and c of one node each, and routes such as {@code user:=a}. */
  private String routes(String... routes) {
    StringBuilder yaml = new StringBuilder("pools:\n");
    for (int i = 0; i < 3; i++) {
      yaml.append("  " + "abc".charAt(i) + ": {timeout: 20s, servers: ");
      yaml.append(ConfigFile.list(List.of(nodes.get(i).address())) + "}\n");
    }
    yaml.append("routes:\n");
    for (String route : routes) {
      yaml.append("  - {prefix: \"" + route.replace("=", "\", pool: ") + "}\n");
    }
    return yaml.toString();
  }

  @Test
  void theLongestPrefixWinsAndAMultiGetSpansPools() {
    Wire wire = tier.start(routes("user:=b", "=a", "user:vip:=c"));
    List<String> keys = List.of("user:vip:1", "other", "user:1", "user", "user:vip");
    Keys.store(wire, keys);
    assertThat(Keys.heldBy(nodes.get(0), keys)).containsOnlyKeys("other", "user");
    assertThat(Keys.heldBy(nodes.get(1), keys)).containsOnlyKeys("user:1", "user:vip");
    assertThat(Keys.heldBy(nodes.get(2), keys)).containsOnlyKeys("user:vip:1");
    assertThat(wire.get(keys).values()).containsExactlyElementsOf(keys);
  }

  @Test
  void aKeyWithoutARouteMissesAndCannotBeWritten() {
    Wire wire = tier.start(routes("a=a", "b=b", "c=c"));
    assertThat(wire.set("z", "x")).startsWith("SERVER_ERROR");
    wire.set("a", "x");
    assertThat(wire.get(List.of("z", "a"))).containsOnlyKeys("a");
  }

  @Test
  void aRouteMovedAwayAndBackBringsBackNoOldValue() {
    Wire wire = tier.start(routes("=a", "b=b", "c=c"));
    Keys.store(wire, List.of("user:set", "user:deleted", "bystander", "another"));
    tier.apply(routes("=a", "b=b", "c=c", "user:=b"));
    assertThat(wire.set("user:set", "v2")).isEqualTo("STORED");
    wire.call("delete user:deleted");
    tier.apply(routes("=a", "b=b", "c=c"));
    assertThat(wire.get("user:set")).isIn(null, "v2");
    assertThat(wire.get("user:deleted")).isNull();
    assertThat(wire.set("user:set", "v3")).isEqualTo("STORED");
    tier.apply(routes("=a", "b=b", "c=c", "user:=b"));
    assertThat(wire.get("user:set")).isIn(null, "v3");
    Keys.assertAllHit(wire, List.of("bystander", "another"));
  }

  @Test
  void routesMovedUnderLoadKeepTheFreshnessPromise() {
    tier.start(routes("=a", "b=b", "x=c"));
    Load load = tier.own(new Load(tier.address(), 200)).start();
    for (String pool : List.of("b", "a", "c", "a")) {
      tier.apply(routes("=" + pool, "a=a", "b=b", "x=c"));
      load.run(500);
    }
    load.assertFresh();
  }

  @ParameterizedTest
  @ValueSource(strings = {"rendezvous", "proteus"})
  void nodesHoldKeysInProportionToTheirWeights(String placement) {
    StringBuilder yaml = new StringBuilder("pools:\n  main:\n    timeout: 20s\n");
    yaml.append("    placement: " + placement + "\n    servers:\n");
    for (int i = 0; i < 3; i++) {
      yaml.append(
          "      - {address: \"%s\", name: n%d, weight: %d}\n"
              .formatted(nodes.get(i).address(), i, i + 1));
    }
    Wire wire = tier.start(yaml.toString());
    List<String> keys = Keys.named("k", 6000);
    Keys.store(wire, keys);
    for (int i = 0; i < 3; i++) {
      assertThat(nodes.get(i).stat("curr_items")).isBetween(1000L * i + 870, 1000L * i + 1130);
    }
    Keys.assertAllHit(wire, keys);
  }

  @Test
  void keysWithOneHashTagShareANode() {
    Wire wire = tier.start(pool(Tier.addresses(nodes), "hash_tag: \"{}\""));
    List<String> tagged = Keys.named("user{42}:", 100);
    List<String> untagged = Keys.named("user{}:", 100);
    Keys.store(wire, tagged);
    Keys.store(wire, untagged);
    assertThat(nodes.stream().map(node -> Keys.heldBy(node, tagged).size()))
        .containsExactlyInAnyOrder(100, 0, 0);
    nodes.forEach(node -> assertThat(Keys.heldBy(node, untagged)).isNotEmpty());
  }

  @Test
  void aFirstStartAdoptsAWarmPool() {
    List<String> keys = Keys.homedAt(Tier.addresses(nodes), 1, 50);
    Keys.store(tier.own(nodes.get(1).connect()), keys);
    Keys.assertAllHit(tier.start(pool(Tier.addresses(nodes))), keys);
  }

  @Test
  void pipelinedGetsShareOneConnectionAndFewTransactions() {
    Relay relay = tier.relay(nodes.get(0));
    Wire wire = tier.start(pool(List.of(relay.address())));
    List<String> keys = Keys.named("k", 100);
    Keys.store(wire, keys);
    wire.send(keys.stream().map(key -> "get " + key + "\r\n").collect(Collectors.joining()));
    keys.forEach(key -> assertThat(wire.items()).extracting(Wire.Item::value).containsExactly(key));
    assertThat(relay.getLines()).isBetween(1L, 10L);
    keys.forEach(key -> assertThat(tier.connect().get(key)).isEqualTo(key));
    assertThat(relay.connections()).isLessThan(Runtime.getRuntime().availableProcessors() + 4L);
  }

  @Test
  void plainGetsStayInTheProxysZone() {
    String servers =
        IntStream.range(0, 3)
            .mapToObj(i -> "{address: \"" + nodes.get(i).address() + "\", zone: z" + i + "}")
            .collect(Collectors.joining(", "));
    Wire wire =
        tier.start(
            "zone: z1\npools: {main: {timeout: 20s, replicas: 3, servers: [" + servers + "]}}");
    List<String> keys = Keys.named("key", 60);
    Keys.store(wire, keys);
    Keys.awaitReplicas(nodes, keys, 3);
    Keys.store(tier.own(nodes.get(1).connect()), keys, "0 0", key -> "in the zone");
    assertThat(keys).allMatch(key -> "in the zone".equals(wire.get(key)));
    assertThat(wire.get(keys).values()).hasSize(60).containsOnly("in the zone");
    nodes.get(1).kill();
    Keys.assertAllHit(wire, keys);
  }
}
