package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.config.Printable;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The routes that span pools. Pools a, b and c have one node each, behind a relay. */
@Execution(CONCURRENT)
class PolicyRoutesTest {
  private static final String BIG = "0123456789abcdefg".repeat(200_000);

  @AutoClose private final Tier tier = new Tier();
  private final List<Memcached> nodes = tier.nodes(3);
  private final List<Relay> relays = tier.relays(nodes);
  private final Wire a = tier.own(nodes.get(0).connect());
  private final Wire b = tier.own(nodes.get(1).connect());
  private final Wire c = tier.own(nodes.get(2).connect());

  private String route(String keys) {
    StringBuilder yaml = new StringBuilder("threads: 2\npools:\n");
    for (int i = 0; i < 3; i++) {
      yaml.append(
          "  "
              + "abc".charAt(i)
              + ": {timeout: 20s, servers: \""
              + relays.get(i).address()
              + "\"}\n");
    }
    return yaml + "routes:\n  - {" + keys + "}\n";
  }

  private void cut(int pool, Wire wire) {
    relays.get(pool).cut();
    Wait.until(
        "the node to be down",
        () -> {
          wire.set("probe", "x");
          return tier.admin()
              .state("abc".substring(pool, pool + 1), relays.get(pool).address())
              .equals("down");
        });
  }

  private void heal(int pool) {
    relays.get(pool).heal();
    tier.admin().awaitState("abc".substring(pool, pool + 1), relays.get(pool).address(), "up");
    tier.admin().awaitSettled();
  }

  private static int ttl(Wire wire, String key) {
    return Integer.parseInt(wire.call("mg " + key + " t").substring("HD t".length()));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "failover: {to: b}",
        "near: {pool: b}",
        "warm: {from: b}",
        "mirror: {to: [b, c]}",
        "shadow: {to: b}",
        "commands: {delete: {pool: a, mirror: {to: b}}}",
        "rate: {gets: 10000000, sets: 10000000}",
        "split: 1KB",
        "split: 1KB, near: {pool: b}, failover: {to: c}"
      })
  void everyProtocolGetsTheRepliesOfABareMemcached(String behaviour) {
    tier.start(route("pool: a, " + behaviour));
    Memcached bare = tier.node();
    Random random = new Random(1);
    for (Dialect dialect :
        List.of(new TextDialect(random, false, false), new BinaryDialect(random))) {
      Speaker expected = new Speaker(dialect, tier.own(bare.connect()));
      Speaker actual = new Speaker(dialect, tier.connect());
      for (int round = 0; round < 150; round++) {
        List<Dialect.Request> batch = dialect.batch();
        assertThat(digests(actual, batch))
            .as(
                () ->
                    batch.stream()
                        .map(request -> request.encode(key -> 0))
                        .map(Printable::quote)
                        .toList()
                        .toString())
            .isEqualTo(digests(expected, batch));
      }
    }
  }

  private static List<String> digests(Speaker speaker, List<Dialect.Request> batch) {
    speaker.send(speaker.encode(batch));
    return speaker.receive().stream()
        .map(reply -> Printable.quote(reply.shape()) + " #" + reply.shape().hashCode())
        .toList();
  }

  @Test
  void aGutterServesAFailedNodesKeysBrieflyAndNeverStale() {
    Wire wire = tier.start(route("pool: a, failover: {to: b, max_ttl: 100s}"));
    wire.set("k", "v1");
    assertThat(b.get("k")).isNull();
    cut(0, wire);
    assertThat(wire.get("k")).isNull();
    assertThat(wire.set("k", "v2")).isEqualTo("STORED");
    assertThat(wire.call("ms meta 1 T0\r\nx")).isEqualTo("HD");
    assertThat(wire.call("touch k 2000000000")).isEqualTo("TOUCHED");
    assertThat(wire.call("mg meta T9999")).isEqualTo("HD");
    assertThat(wire.call("set short 0 50 1\r\nx")).isEqualTo("STORED");
    assertThat(List.of(ttl(b, "k"), ttl(b, "meta"), 2 * ttl(b, "short")))
        .allMatch(ttl -> ttl > 0 && ttl <= 100);
    assertThat(Packet.request(Packet.GET, "", "k", "").call(tier.connect()).value())
        .isEqualTo("v2");
    heal(0);
    assertThat(wire.get("k")).isNull();
    wire.set("k", "v3");
    cut(0, wire);
    assertThat(wire.get("k")).isNull();
    assertThat(tier.admin().metric("tidegate_pool_guttered_total")).isPositive();
  }

  @Test
  void aMissCanFailOverToo() {
    b.set("k", "there");
    assertThat(
            tier.start(route("pool: a, failover: {to: b, on_miss: true}"))
                .get(List.of("k", "absent")))
        .isEqualTo(Map.of("k", "there"));
  }

  @Test
  void theNearPoolServesRepeatedReadsUntilAWrite() {
    Wire wire = tier.start(route("pool: a, near: {pool: b, max_ttl: 100s}"));
    wire.set("k", "v1");
    Wait.until("the copy", () -> "v1".equals(wire.get("k")) && "v1".equals(b.get("k")));
    assertThat(ttl(b, "k")).isBetween(1, 100);
    a.set("k", "behind the proxy's back");
    assertThat(wire.get("k")).isEqualTo("v1");
    assertThat(wire.call("mg k s")).isEqualTo("HD s2");
    cut(1, wire);
    assertThat(wire.set("k", "v2")).isEqualTo("STORED");
    heal(1);
    assertThat(wire.get("k")).isEqualTo("v2");
  }

  @Test
  void aNewPoolIsWarmedByUseWithFlagsAndTtl() {
    Wire wire = tier.start(route("pool: b"));
    List<String> keys = List.of("read", "swapped", "counted", "deleted", "added", "meta");
    Keys.store(wire, keys, "7 1000", key -> "1");
    a.set("read", "left over");
    tier.apply(route("pool: a, warm: {from: b}"));
    assertThat(wire.get("read")).isEqualTo("1");
    assertThat(
            wire.call("cas swapped 0 0 1 " + wire.retrieve("gets swapped").get(0).cas() + "\r\n2"))
        .isEqualTo("STORED");
    assertThat(wire.call("incr counted 1")).isEqualTo("2");
    assertThat(wire.call("delete deleted")).isEqualTo("DELETED");
    assertThat(wire.call("add added 0 0 1\r\n2")).isEqualTo("NOT_STORED");
    assertThat(wire.call("mg meta f")).isEqualTo("HD f7");
    Wait.until("the copy", () -> "1".equals(a.get("read")));
    assertThat(ttl(a, "read")).isBetween(900, 1000);
    assertThat(wire.get("deleted")).isNull();
    tier.apply(route("pool: a"));
    assertThat(wire.get(keys))
        .isEqualTo(Map.of("read", "1", "swapped", "2", "counted", "2", "added", "1", "meta", "1"));
  }

  @Test
  void aPoolIsWarmedWhileItIsResized() {
    String before = route("pool: a, warm: {from: b}");
    Wire wire = tier.start(before);
    List<String> keys = Keys.named("counter", 40);
    Keys.store(b, keys, "0 0", key -> "41");
    String server = "\"" + relays.get(0).address() + "\"";
    tier.save(
        before.replace(
            server,
            "[%s, \"%s\"], transition: {migrate: false}".formatted(server, tier.node().address())));
    Wait.until("draining", () -> tier.admin().pool("a").getString("phase").equals("draining"));
    assertThat(keys).allSatisfy(key -> assertThat(wire.call("incr " + key + " 1")).isEqualTo("42"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"warm: {from: b}", "near: {pool: c}, warm: {from: b}"})
  void copyingBetweenPoolsUnderLoadIsFreshAndAtomic(String behaviour) {
    tier.start(route("pool: b"));
    Load load = tier.own(new Load(tier.address(), 300));
    tier.apply(route("pool: a, " + behaviour));
    load.start().run(3000).assertFlawless();
  }

  @Test
  void mirrorsFollowTheFirstPoolAndOneTakesOver() {
    Wire wire = tier.start(route("pool: a, mirror: {to: [b, c]}"));
    b.set("added", "left over");
    wire.call("add added 0 0 1\r\n1");
    wire.set("swapped", "1");
    wire.call("cas swapped 0 0 1 " + wire.retrieve("gets swapped").get(0).cas() + "\r\n2");
    wire.set("counted", "1");
    c.set("counted", "50");
    wire.call("incr counted 2");
    wire.set("deleted", "1");
    wire.call("delete deleted");
    List<String> keys = List.of("added", "swapped", "counted", "deleted");
    assertThat(b.get(keys))
        .isEqualTo(Map.of("added", "1", "swapped", "2", "counted", "3"))
        .isEqualTo(a.get(keys));
    assertThat(c.get(keys)).containsOnlyKeys("added", "swapped");
    a.set("unseen", "1000");
    assertThat(wire.call("ma unseen N0 J0")).isEqualTo("HD");
    assertThat(b.get("unseen")).isNull();
    cut(0, wire);
    assertThat(wire.call("incr counted 1")).isEqualTo("4");
    assertThat(wire.get("counted")).isEqualTo("4");
    heal(0);
    assertThat(wire.get("counted")).isIn(null, "4");
  }

  @Test
  void aShadowGetsAShareOfTheKeysAndIsPurgedBeforeItServes() {
    Wire wire = tier.start(route("pool: a, shadow: {to: b, share: 25%}"));
    List<String> keys = Keys.named("key", 1000);
    Keys.store(wire, keys);
    Keys.assertAllHit(wire, keys);
    Wait.until(
        "the shadowed reads",
        () -> nodes.get(1).stat("get_hits") >= Math.max(200, nodes.get(1).stat("curr_items")));
    assertThat(nodes.get(1).stat("curr_items")).isBetween(200L, 300L);
    tier.apply(route("pool: b"));
    assertThat(Keys.fetch(wire, keys)).isEmpty();
  }

  @Test
  void aStalledShadowHoldsUpNobodyAndItsTrafficIsDropped() {
    Wire wire = tier.start(route("pool: a, shadow: {to: b}"));
    nodes.get(1).pause();
    Keys.store(wire, Keys.named("key", 100), "0 0", key -> "x".repeat(100_000));
    assertThat(tier.admin().metric("tidegate_pool_shed_total")).isGreaterThan(50);
  }

  @Test
  void commandsGoWhereTheyAreSent() {
    Wire wire = tier.start(route("pool: a, commands: {get: b, delete: c}"));
    b.set("k", "b");
    c.set("k", "c");
    wire.set("k", "a");
    assertThat(wire.get("k")).isEqualTo("b");
    assertThat(Packet.request(Packet.GET, "", "k", "").call(tier.connect()).value()).isEqualTo("b");
    assertThat(wire.call("md k")).isEqualTo("HD");
    assertThat(a.get("k")).isEqualTo("a");
    assertThat(c.get("k")).isNull();
  }

  @Test
  void aRateLimitIsSharedByAllConnections() {
    tier.start(route("pool: a, rate: {gets: 1, sets: 1, burst: 20s}"));
    List<String> keys = Keys.named("key", 200);
    Keys.store(a, keys);
    long start = System.nanoTime();
    int hits = tier.connect().get(keys).size() + tier.connect().get(keys).size();
    Wire wire = tier.connect();
    List<String> replies = keys.stream().map(key -> wire.set(key, "x")).toList();
    int most = 21 + (int) TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start);
    assertThat(hits).isBetween(20, most);
    assertThat(Collections.frequency(replies, "STORED")).isBetween(20, most);
    assertThat(replies).containsOnly("STORED", "SERVER_ERROR rate limit exceeded");
    assertThat(keys).allMatch(key -> wire.call("delete " + key).equals("DELETED"));
  }

  @Test
  void aValueAboveTheItemLimitIsSplitAndExpiresAsOne() {
    Wire wire = tier.start(route("pool: a, split: 512KB"));
    String key = "k".repeat(250);
    assertThat(wire.call("set " + key + " 7 1000 " + BIG.length() + "\r\n" + BIG))
        .isEqualTo("STORED");
    assertThat(BIG.equals(Packet.request(Packet.GET, "", key, "").call(tier.connect()).value()))
        .isTrue();
    assertThat(wire.call("append " + key + " 0 0 1\r\n!")).isEqualTo("STORED");
    assertThat((BIG + "!").equals(wire.get(key))).isTrue();
    assertThat(wire.call("mg " + key + " s f")).isEqualTo("HD s" + (BIG.length() + 1) + " f7");
    assertThat(ttl(wire, key)).isBetween(900, 1000);
    long touches = nodes.get(0).stat("touch_hits");
    assertThat(wire.call("touch " + key + " 5000")).isEqualTo("TOUCHED");
    assertThat(nodes.get(0).stat("touch_hits") - touches)
        .as("a manifest and its pieces")
        .isEqualTo(1 + 7);
    tier.apply(route("pool: a"));
    assertThat(wire.get(key)).as("a manifest is never served").isNull();
  }

  @Test
  void aValueThatLostAPieceMissesAndCanBeAddedAgain() {
    Wire wire = tier.start(route("pool: a, split: 512KB"));
    wire.set("k", BIG);
    Wire.Item manifest = a.retrieve("get k").get(0);
    a.call("flush_all");
    a.call(
        "set k "
            + manifest.flags()
            + " 0 "
            + manifest.value().length()
            + "\r\n"
            + manifest.value());
    assertThat(wire.get("k")).isNull();
    assertThat(wire.call("add k 0 0 1\r\nx")).isEqualTo("STORED");
  }

  @Test
  void piecesAndNearCopiesSurviveAResizeOfTheirPools() {
    String yaml =
        """
        pools:
          far: {timeout: 20s, servers: %s}
          near: {timeout: 20s, servers: "%s"}
        routes:
          - {prefix: "big", pool: far, split: 1KB, near: {pool: near}}
          - {prefix: "big1", pool: near}
        """;
    List<Address> all = Tier.addresses(nodes);
    Wire wire = tier.start(yaml.formatted(ConfigFile.list(all.subList(0, 1)), all.get(2)));
    List<String> keys = Keys.named("big", 30);
    Keys.store(wire, keys, "0 0", key -> key.repeat(1000));
    tier.apply(yaml.formatted(ConfigFile.list(all.subList(1, 2)), all.get(2)));
    assertThat(keys).allMatch(key -> key.repeat(1000).equals(wire.get(key)));
    assertThat(tier.admin().get("/api/route?key=big").body())
        .contains(
            "far, read through near, split above 1KB",
            all.get(1).toString(),
            all.get(2).toString());
  }
}
