package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Usage;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** Each limit refuses clearly, and harms nobody else. */
@Execution(CONCURRENT)
class LimitsTest {
  @AutoClose private final Tier tier = new Tier();
  private final Memcached node = tier.node("-I", "2m");

  private Wire start(String limit) {
    return tier.start("limits: {" + limit + "}\n" + pool(List.of(node.address())));
  }

  @Test
  void aLineThatIsTooLongEndsItsConnection() {
    Wire wire = start("max_line: 8192");
    assertThat(wire.call("get" + " key".repeat(2000))).isEqualTo("END");
    wire.send("get" + " key".repeat(2100));
    assertThat(wire.readToEnd()).startsWith("CLIENT_ERROR").contains("line");
    Wire babbler = tier.connect();
    babbler.send("x".repeat(9000));
    assertThat(babbler.readToEnd()).matches("(CLIENT_ERROR.*\r\n)?");
    assertThat(tier.connect().set("k", "x")).isEqualTo("STORED");
  }

  @Test
  void aValueThatIsTooLargeIsRefusedAndDeletesTheOldOne() {
    Wire wire = start("max_value: 4096");
    String large = "y".repeat(4097);
    for (String line : List.of("set k 0 0 4097|", "ms k 4097|")) {
      assertThat(wire.set("k", "x".repeat(4096))).isEqualTo("STORED");
      ProtocolTest.assertReply(
          wire, line + large + "|get k|", "SERVER_ERROR object too large for cache|END|");
    }
    wire.set("k", "x");
    ProtocolTest.assertReply(
        wire,
        "append k 0 0 4097|" + large + "|get k|",
        "SERVER_ERROR object too large for cache|VALUE k 0 1|x|END|");
    Wire binary = tier.connect();
    assertThat(Packet.request(Packet.SET, Packet.words(0, 0), "k", large).call(binary).status())
        .isEqualTo(3);
    assertThat(Packet.request(Packet.GET, "", "k", "").call(binary).status()).isEqualTo(1);
  }

  @Test
  void tooManyKeysAreRefusedAndTheConnectionStaysOpen() {
    Wire wire = start("max_keys: 10");
    assertThat(wire.call("get" + " k".repeat(11))).startsWith("CLIENT_ERROR").contains("keys");
    assertThat(wire.call("get" + " k".repeat(10))).isEqualTo("END");
  }

  @Test
  void aConnectionTooManyIsToldSoUntilAnotherCloses() {
    Wire first = start("max_connections: 3");
    for (Wire wire : List.of(first, tier.connect(), tier.connect())) {
      assertThat(wire.call("mn")).isEqualTo("MN");
    }
    assertThat(tier.connect().readToEnd()).isEqualTo("ERROR Too many open connections\r\n");
    first.close();
    Wait.until(
        "a free connection",
        () -> {
          try (Wire wire = Wire.to(tier.address())) {
            return wire.call("mn").equals("MN");
          }
        });
  }

  @Test
  void buffersSmallerThanTheTrafficOnlySlowItDown() {
    // A sixth of the traffic. With no room for the values that are due, clients would be closed.
    Wire wire = start("max_value: 500000, client_buffer: 65536, total_buffer: 8MB");
    List<String> keys = Keys.named("k", 20);
    String value = "x".repeat(400_000);
    Keys.store(wire, keys, "0 0", key -> value);
    List<Wire> clients = Stream.generate(tier::connect).limit(6).toList();
    clients.forEach(client -> client.send("get " + String.join(" ", keys) + "\r\n"));
    ExecutorService readers = Executors.newCachedThreadPool();
    tier.own(readers::shutdownNow);
    clients.stream()
        .map(client -> CompletableFuture.supplyAsync(client::items, readers))
        .toList()
        .forEach(
            items -> assertThat(items.join()).hasSize(20).allMatch(i -> i.value().equals(value)));
  }

  @Test
  void clientsThatWaitForMemoryCannotBlockEachOtherForGood() {
    Wire wire = start("max_value: 500000, total_buffer: 1048576");
    Wire first = tier.connect();
    first.send("set first 0 0 500000\r\n");
    Wait.until(
        "a value to be read in",
        () -> tier.admin().metric("tidegate_client_buffered_bytes") >= 500_000);
    for (int i = 0; i < 16; i++) {
      try (Wire leaving = Wire.to(tier.address())) {
        leaving.send("set k 0 0 500000\r\n" + "x".repeat(50_000));
      }
    }
    first.close();
    Wait.until(
        "the memory to be freed",
        () -> tier.admin().metric("tidegate_client_buffered_bytes") < 200_000);
    assertThat(wire.set("k", "x".repeat(500_000))).isEqualTo("STORED");
  }

  @Test
  void largerValuesAreServedOnceTheLimitsAreRaised() {
    Wire wire = start("max_value: 500000, total_buffer: 1048576");
    assertThat(wire.set("k", "x")).isEqualTo("STORED");
    tier.apply(pool(List.of(node.address())));
    assertThat(wire.set("k", "x".repeat(1_000_000))).isEqualTo("STORED");
    assertThat(wire.get("k")).hasSize(1_000_000);
  }

  @Test
  void clientsThatNeverReadAndANodeThatNeverAnswersLeaveMemoryBounded() throws IOException {
    Memcached stalled = tier.node();
    List<Address> servers = List.of(node.address(), stalled.address());
    ProxyProcess proxy = tier.spawn(pool(servers), "-Xmx192m -XX:MaxDirectMemorySize=192m");
    List<String> keys = Keys.homedAt(servers, 0, 2);
    Wire other = tier.connect();
    String large = "x".repeat(1_000_000);
    assertThat(other.set(keys.get(0), large)).isEqualTo("STORED");
    stalled.pause();

    flood("get " + keys.get(0) + "\r\n", 10_000);
    flood("get" + (" " + keys.get(0)).repeat(10_000) + "\r\n", 1);
    flood("set " + Keys.homedAt(servers, 1) + " 0 0 1000000 noreply\r\n" + large + "\r\n", 2000);
    long[] sent = {-1};
    Wait.until(
        "the node to be asked for no more",
        () -> {
          for (int client = 0; client < 50; client++) {
            try (Wire wire = Wire.to(tier.address())) {
              assertThat(wire.set(keys.get(1), "x")).isEqualTo("STORED");
            }
          }
          long before = sent[0];
          sent[0] = node.stat("get_hits");
          return sent[0] == before;
        });
    assertThat(other.get(keys.get(0))).hasSameSizeAs(large);
    assertThat(sent[0]).as("megabytes fetched for clients that read none").isLessThan(1000);
    assertThat(proxy.log()).doesNotContain("OutOfMemory", "OutOfDirectMemory");
    Tier.report(
        "floods: %d of 20000 MB fetched; peak RSS %d MB",
        sent[0], new Usage(proxy.process().pid()).peakRssBytes() >> 20);
  }

  /** Sends until the proxy stops reading, and never reads. */
  private void flood(String request, int times) {
    Wire wire = tier.connect();
    wire.timeout(Duration.ofMillis(500));
    try {
      for (int i = 0; i < times; i++) {
        wire.send(request);
      }
    } catch (UncheckedIOException pushedBack) {
      assertThat(pushedBack).hasCauseInstanceOf(SocketTimeoutException.class);
    }
  }
}
