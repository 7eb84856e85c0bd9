package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.rig.Child;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What clients of one memcached rely on, and proxies have been known to get wrong. */
@Execution(CONCURRENT)
class ProtocolTest {
  @AutoClose private final Tier tier = new Tier();

  private Wire start(int nodes, int replicas) {
    return tier.start(pool(Tier.addresses(tier.nodes(nodes)), "replicas: " + replicas));
  }

  /** Sends the request, and checks that exactly this is the reply. A bar stands for CRLF. */
  static void assertReply(Wire wire, String request, String reply) {
    wire.send((request + "mg absent Oend|").replace("|", "\r\n"));
    StringBuilder actual = new StringBuilder();
    for (String line = wire.line(); !line.equals("EN Oend"); line = wire.line()) {
      actual.append(line).append('|');
    }
    assertThat(actual.toString()).isEqualTo(reply);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void memccapablePassesThroughFourNodes(int replicas) {
    start(4, replicas);
    String port = String.valueOf(tier.address().port());
    String output = Child.run("memccapable", "-h", "127.0.0.1", "-p", port, "-t", "20");
    assertThat(output.lines().filter(line -> line.endsWith("[pass]"))).as(output).hasSize(54);
    Tier.report("memccapable, %d replicas: 54 of 54", replicas);
  }

  @Test
  void noErrorLeaksFromANoreplyCommand() {
    assertReply(
        start(2, 1), "set k 0 0 1|x|incr k 1 noreply|delete k noreply|get k|", "STORED|END|");
  }

  @Test
  void aNoreplySetOutlivesItsClient() {
    Relay relay = tier.relay(tier.node());
    Wire reader = tier.start(pool(List.of(relay.address())));
    relay.reset();
    Wait.until("the node's connections to close", () -> relay.open() == 0);
    relay.blackHole();
    for (String key : Keys.named("k", 20)) {
      try (Wire writer = Wire.to(tier.address())) {
        writer.send("set " + key + " 0 0 1 noreply\r\nx\r\n");
      }
    }
    relay.heal();
    Wait.until("the sets", () -> reader.get(Keys.named("k", 20)).size() == 20);
  }

  @Test
  void aClientThatHalfClosesStillGetsItsReplies() {
    Wire wire = start(2, 1);
    wire.send("set k 0 0 1\r\nx\r\nget k\r\n");
    wire.shutdownOutput();
    assertThat(wire.readToEnd()).isEqualTo("STORED\r\nVALUE k 0 1\r\nx\r\nEND\r\n");
  }

  @Test
  void quitFollowsTheRepliesBeforeIt() {
    Wire wire = start(2, 1);
    wire.send("set k 0 0 1\r\nx\r\nquit\r\n");
    assertThat(wire.readToEnd()).isEqualTo("STORED\r\n");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void eachPipelinedGetReturnsTheSetBeforeIt(int replicas) {
    StringBuilder request = new StringBuilder();
    StringBuilder reply = new StringBuilder();
    for (int value = 1000; value < 2000; value++) {
      request.append("set k 0 0 4|" + value + (value % 2 == 0 ? "|get k|" : "|get a k b|"));
      reply.append("STORED|VALUE k 0 4|" + value + "|END|");
    }
    assertReply(start(4, replicas), request.toString(), reply.toString());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aSetThatTheNodeFindsTooLargeDeletesTheOldValue(int replicas) {
    assertReply(
        start(3, replicas),
        "set k 0 0 1|x|set k 0 0 2097152|" + "y".repeat(2 << 20) + "|get k|get a k|",
        "STORED|SERVER_ERROR object too large for cache|END|END|");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void tenThousandKeysInFragmentsComeBackInOrder(int replicas) {
    Wire wire = start(4, replicas);
    List<String> keys = Keys.named("key", 10_000);
    Keys.store(wire, keys);
    String line = "get " + String.join(" ", keys) + "\r\n";
    Random random = new Random(1);
    for (int at = 0; at < line.length(); ) {
      int end = Math.min(line.length(), at + 1 + random.nextInt(200));
      wire.send(line.substring(at, end));
      at = end;
    }
    assertThat(wire.items().stream().map(Wire.Item::value).toList()).isEqualTo(keys);
    assertReply(wire, "", "");
  }

  @Test
  void aReplySplitAtEveryByteArrivesWhole() {
    Relay relay = tier.relay(tier.node());
    Wire wire = tier.start(pool(List.of(relay.address())));
    relay.fragment(1);
    assertReply(
        wire,
        "set a 5 0 8|x|END||set b 0 0 0||get a b c|mg a v f k|incr c 1|",
        "STORED|STORED|VALUE a 5 8|x|END||VALUE b 0 0||END|VA 8 f5 ka|x|END||NOT_FOUND|");
  }

  @Test
  void valuesAroundABufferBoundaryArriveWhole() {
    Wire wire = start(2, 1);
    Random random = new Random(1);
    for (int length = 16_250; length <= 16_450; length++) {
      byte[] bytes = new byte[length];
      random.nextBytes(bytes);
      String value = new String(bytes, ISO_8859_1);
      assertThat(wire.set("k", value)).isEqualTo("STORED");
      assertThat(wire.retrieve("get k k"))
          .extracting(Wire.Item::value)
          .containsExactly(value, value);
    }
  }

  @Test
  void aBadKeyFailsOnlyItsOwnRequest() {
    Wire bad = start(1, 1);
    Load others = tier.own(new Load(tier.address(), 100)).start();
    for (int round = 0; round < 200; round++) {
      assertThat(bad.call("get a " + "k".repeat(251))).startsWith("CLIENT_ERROR");
      assertThat(bad.call("get a b\0c")).contains("ERROR");
      assertThat(bad.call("delete b\0c")).contains("ERROR");
    }
    others.assertFlawless();
    assertThat(others.worstWindow()).isEqualTo(1);
  }

  /** memcached echoes a key raw, though it came as base64, if its item was not stored that way. */
  @Test
  void aBinaryKeyThatLooksLikeAReplyConfusesNoOtherClient() {
    Wire odd = start(1, 1);
    Load others = tier.own(new Load(tier.address(), 100)).start();
    String key = Base64.getEncoder().encodeToString("a\r\nEND\r\nSTORED".getBytes(US_ASCII));
    for (int round = 0; round < 100; round++) {
      odd.send("mg " + key + " b k N100\r\nmn\r\n");
      Wait.until("the end of the reply", () -> odd.line().equals("MN"));
    }
    others.assertFlawless();
    assertThat(others.worstWindow()).isEqualTo(1);
  }

  @Test
  void aNegativeExpiryStoresNothing() {
    assertReply(start(2, 2), "set k 0 -1 1|x|get k|", "STORED|END|");
  }

  @Test
  void deleteAcceptsOnlyAHoldTimeOfZero() {
    assertReply(
        start(2, 1),
        "set k 0 0 1|x|delete k 0|delete k 5|",
        "STORED|DELETED|CLIENT_ERROR bad command line format.  Usage: delete <key> [noreply]|");
  }

  @Test
  void quietRepliesKeepTheirOrderWhenANodeIsSlow() {
    List<Relay> relays = tier.relays(tier.nodes(2));
    Wire wire = tier.start(pool(Tier.through(relays)));
    String a = Keys.homedAt(Tier.through(relays), 0);
    String b = Keys.homedAt(Tier.through(relays), 1);
    wire.set(a, "1");
    wire.set(b, "2");
    relays.get(0).delay(Duration.ofMillis(50));
    assertReply(
        wire,
        "mg " + a + " v k q|mg absent v q|mg " + b + " v k q|mn|",
        "VA 1 k" + a + "|1|VA 1 k" + b + "|2|MN|");
  }

  @Test
  void aQuietIncrementIsQuietWhenItCreatesItsCounter() {
    assertReply(start(2, 1), "ma n q N0 J5|ma n q N0 J5|mg n v|", "VA 1|6|");
  }

  @Test
  void metaDebugDescribesAnItem() {
    Wire wire = start(2, 2);
    wire.set("k", "x");
    assertThat(wire.call("me k")).startsWith("ME k exp=-1 la=").contains(" cls=1 size=");
    assertThat(wire.call("me absent")).isEqualTo("EN");
  }

  @Test
  void versionAndStatisticsHaveTheShapesThatClientsParse() {
    Wire wire = start(3, 1);
    Keys.store(wire, Keys.named("k", 90));
    assertThat(wire.call("version")).matches("VERSION 1\\.6\\.\\d+( .*)?");
    Map<String, String> stats = wire.stats("stats ");
    assertThat(stats.get("version")).matches("1\\.6\\.\\d+( .*)?");
    assertThat(stats)
        .containsEntry("curr_items", "90")
        .containsEntry("limit_maxbytes", "201326592");
    assertThat(stats.get("rusage_user")).matches("\\d+\\.\\d{6}");
    for (String name :
        List.of("pid", "uptime", "time", "curr_connections", "cmd_get", "get_hits", "bytes")) {
      assertThat(stats.get(name)).as(name).matches("\\d+");
    }
    assertThat(Long.parseLong(stats.get("time")))
        .isCloseTo(Instant.now().getEpochSecond(), org.assertj.core.api.Assertions.within(60L));
    assertThat(wire.stats("stats settings"))
        .containsEntry("item_size_max", "1048576")
        .containsKeys("maxconns", "lru_crawler");
    assertThat(wire.stats("stats slabs"))
        .containsEntry("1:chunk_size", "96")
        .containsEntry("1:used_chunks", "90")
        .containsKeys("active_slabs", "total_malloced");
    assertThat(wire.stats("stats items")).containsEntry("items:1:number", "90");
    assertThat(Child.run("memcstat", "--servers=" + tier.address())).contains("curr_items: 90");
    assertThat(Child.run("memcstat", "--binary", "--servers=" + tier.address()))
        .contains("curr_items: 90");
  }

  @Test
  void commandsThatAdministerANodeNeverReachOne() {
    Relay relay = tier.relay(tier.node("--enable-shutdown"));
    Wire wire = tier.start(pool(List.of(relay.address())));
    List<String> received = new CopyOnWriteArrayList<>();
    relay.filter(
        line -> {
          received.add(line.strip());
          return line;
        });
    List<String> commands =
        List.of(
            "shutdown",
            "shutdown graceful",
            "lru_crawler metadump all",
            "lru_crawler disable",
            "slabs reassign 1 2",
            "slabs automove 0",
            "watch fetchers",
            "cache_memlimit 8",
            "lru mode flat",
            "stats detail on",
            "stats cachedump 1 0",
            "stats sizes_enable");
    commands.forEach(command -> assertThat(wire.call(command)).as(command).contains("ERROR"));
    wire.call("verbosity 3");
    assertThat(wire.set("k", "x")).isEqualTo("STORED");
    assertThat(received).doesNotContainAnyElementsOf(commands).doesNotContain("verbosity 3");
  }

  @Test
  void flushAllEmptiesEveryNodeUnlessItIsTurnedOff() {
    List<Memcached> nodes = tier.nodes(3);
    String pool = pool(Tier.addresses(nodes), "replicas: 2");
    Wire wire = tier.start("flush_all: false\n" + pool);
    List<String> keys = Keys.named("k", 100);
    Keys.store(wire, keys);
    assertThat(wire.call("flush_all")).isEqualTo("CLIENT_ERROR flush_all not allowed");
    assertThat(Packet.request(Packet.FLUSH, "", "", "").call(tier.connect()).status()).isNotZero();
    Keys.assertAllHit(wire, keys);
    tier.apply(pool);
    assertThat(wire.call("flush_all")).isEqualTo("OK");
    nodes.forEach(node -> assertThat(Keys.heldBy(node, keys)).isEmpty());
  }
}
