package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Futures;
import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.TestInstance;

/** Input at ten times each limit, against one proxy with a heap of 128 MB, which serves on. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class TenfoldTest {
  private static final int MB = 1 << 20;
  private static final int MAX_CONNECTIONS = 200;
  private static final String MEGABYTE = "x".repeat(MB);

  private final Tier tier = new Tier();
  private final List<Wire> wires = new ArrayList<>();
  private final Memcached node = tier.node();
  private final String yaml =
      "limits: {max_connections: " + MAX_CONNECTIONS + "}\n" + Tier.pool(List.of(node.address()));
  private final ProxyProcess proxy = tier.spawn(yaml, "-Xmx128m");
  private long began;

  @BeforeEach
  void begin() {
    proxy.process().requireAlive();
    began = System.nanoTime();
  }

  @AfterEach
  void theProxyServesOn(TestInfo test) {
    Tier.report("tenfold: %s, %d ms", test.getDisplayName(), Proxies.millisSince(began));
    wires.forEach(Wire::close);
    wires.clear();
    Wait.until(
        () -> "a write through " + proxy.process(),
        Wait.PATIENCE,
        () -> {
          proxy.process().requireAlive();
          try (Wire wire = proxy.connect()) {
            return wire.set("alive", "yes").equals("STORED");
          }
        });
    assertThat(proxy.log()).doesNotContain("OutOfMemory", "OutOfDirectMemory", "| at io.");
  }

  @AfterAll
  void stop() throws Exception {
    tier.close();
  }

  @Test
  void keys() {
    String key = "k".repeat(2500);
    assertThat(connect().call("get " + key)).startsWith("CLIENT_ERROR");
    assertThat(connect().call("mg " + key + " v")).startsWith("CLIENT_ERROR");
    assertThat(Packet.request(Packet.GET, "", key, "").call(connect()).status()).isEqualTo(4);
    assertThat(connect().call("get" + " k".repeat(1_000_000)))
        .startsWith("CLIENT_ERROR too many keys");
  }

  @Test
  void lines() {
    Wire get = connect();
    push(get, "get ", ("k".repeat(127) + " ").repeat(MB / 128), 40);
    assertThat(get.line()).startsWith("CLIENT_ERROR line too long");
    Wire set = connect();
    push(set, "set ", "k".repeat(160 << 10), 1);
    assertThat(set.line()).startsWith("CLIENT_ERROR line too long");
  }

  @Test
  void valuesAreRefusedBeforeTheyAreSentAndThenSkipped() {
    for (String line : List.of("set k 0 0 ", "ms k ")) {
      Wire wire = connect();
      assertThat(wire.call(line + 80 * MB)).isEqualTo("SERVER_ERROR object too large for cache");
      push(wire, "", MEGABYTE, 80);
      assertThat(wire.call("\r\nmn")).isEqualTo("MN");
    }
    Wire binary = connect();
    String set = Packet.request(Packet.SET, Packet.words(0, 0), "k", "").encode();
    binary.send(set.substring(0, 8) + Packet.words(9 + 80 * MB) + set.substring(12));
    assertThat(Packet.read(binary).status()).isEqualTo(3);
    push(binary, "", MEGABYTE, 80);
    assertThat(Packet.request(Packet.NOOP, "", "", "").call(binary).status()).isZero();
  }

  @Test
  void connections() {
    int served = 0;
    for (int i = 0; i < 10 * MAX_CONNECTIONS; i++) {
      Wire wire = connect();
      String reply = wire.call("mn");
      if (reply.equals("MN")) {
        served++;
      } else {
        assertThat(reply).isEqualTo("ERROR Too many open connections");
        wires.remove(wires.size() - 1).close();
      }
    }
    assertThat(served).isBetween(MAX_CONNECTIONS - 10, MAX_CONNECTIONS);
  }

  @Test
  void requestsBehindAStalledNodeAreNotReadIn() {
    node.pause();
    try {
      assertThat(push(connect(), "", "get k\r\n".repeat(MB / 7), 40)).isLessThan(40);
      String set = "set k 0 0 " + MB + "\r\n" + MEGABYTE + "\r\n";
      assertThat(push(connect(), "", set, 40)).isLessThan(40);
    } finally {
      node.resume();
    }
  }

  @Test
  void unfinishedValuesAndLinesOfTenTimesTheTotalBuffer() {
    for (String start : List.of("set k 0 0 " + 8 * MB + "\r\n", "get ")) {
      int megabytes = start.startsWith("set") ? 7 : 3;
      String piece = ("k".repeat(127) + " ").repeat(MB / 128);
      List<Wire> senders = Stream.generate(this::connect).limit(180).toList();
      ExecutorService threads = Executors.newCachedThreadPool();
      senders.stream()
          .map(wire -> threads.submit(() -> push(wire, start, piece, megabytes)))
          .toList()
          .forEach(Futures::getUnchecked);
      threads.shutdown();
      assertThat(connect().set("small", "x")).isEqualTo("STORED");
      senders.forEach(Wire::close);
      Wait.until(
          "the senders to be gone", () -> proxy.admin().metric("tidegate_client_connections") < 10);
    }
  }

  @Test
  void repliesThatNobodyReads() {
    assertThat(connect().set("large", "x".repeat(1_000_000))).isEqualTo("STORED");
    for (int client = 0; client < 16; client++) {
      connect().send("get" + " large".repeat(40) + "\r\n");
    }
    Wait.until("the node to be asked", () -> node.stat("get_hits") >= 16);
    assertThat(connect().set("small", "x")).isEqualTo("STORED");
  }

  @Test
  void adminRequests() {
    Wire body = connect(tier.config().admin());
    body.send(
        "POST /api/plan HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: " + 40 * MB + "\r\n\r\n");
    assertThat(body.line()).contains(" 413 ");
    Wire line = connect(tier.config().admin());
    push(line, "GET /api/route?key=", MEGABYTE, 10);
    assertThat(line.line()).contains(" 414 ");
  }

  @Test
  void configs() {
    String servers =
        IntStream.range(0, 100_000)
            .mapToObj(i -> "127.1." + i / 50_000 + ".1:" + (1 + i % 50_000))
            .collect(Collectors.joining(", "));
    assertRefused("#" + MEGABYTE.repeat(20) + "\n" + yaml, "2MB");
    assertRefused("pools: {main: {servers: [" + servers + "]}}\n", "10000");
    tier.apply(yaml);
  }

  private void assertRefused(String config, String limit) {
    tier.save(config);
    proxy
        .admin()
        .await(
            "a refusal that names " + limit,
            Wait.PATIENCE,
            status ->
                String.valueOf(status.getJsonObject("config").getString("error")).contains(limit));
  }

  private Wire connect() {
    return connect(proxy.address());
  }

  private Wire connect(Address address) {
    wires.add(Wire.to(address));
    return wires.get(wires.size() - 1);
  }

  /** Sends until the proxy hangs up or stops reading, and returns how many pieces it took. */
  private static int push(Wire wire, String start, String piece, int times) {
    int sent = 0;
    wire.timeout(Duration.ofSeconds(2));
    try {
      wire.send(start);
      for (; sent < times; sent++) {
        wire.send(piece);
      }
      return sent;
    } catch (UncheckedIOException refused) {
      return sent;
    } finally {
      wire.timeout(Wait.PATIENCE);
    }
  }
}
