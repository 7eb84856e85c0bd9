package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.google.common.util.concurrent.Uninterruptibles;
import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Usage;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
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
    Wire wire = start("max_value: 2MB, total_buffer: 4MB");
    List<Wire> holders = List.of(tier.connect(), tier.connect());
    holders.forEach(holder -> holder.send("set held 0 0 1100000\r\n"));
    Wait.until("memory to be short", () -> buffered() > 2_100_000);

    // Clients that wait take the place of each holder, until they alone keep memory short.
    for (Wire holder : holders) {
      Wait.until(
          "clients to pile up",
          () -> {
            try (Wire leaving = Wire.to(tier.address())) {
              leaving.send("set k 0 0 2000000\r\n" + "x".repeat(50_000));
            }
            return buffered() > 3_600_000;
          });
      holder.close();
      Wait.until("the holder to leave", () -> buffered() < 3_300_000);
    }
    Wait.until("the memory to be freed", () -> buffered() < 200_000);
    assertThat(evictions()).isPositive();
    assertThat(wire.set("k", "x".repeat(2_000_000))).isEqualTo("STORED");
  }

  /** TLS goes on to deliver the other records of a read after the connection has been closed. */
  @Test
  void whatFollowsAnEvictionIsNeverExecuted() throws IOException {
    Authority authority = Authority.create(tier.directory(), "ca");
    ProxyProcess proxy =
        tier.spawn(
            "threads: 1\nlimits: {max_value: 4096, total_buffer: 65536}\ntls: {%s}\n"
                    .formatted(authority.issue("proxy", "IP:127.0.0.1").yaml())
                + pool(List.of(node.address())),
            "");
    Guest evicted = tier.own(new Guest(tier.address(), authority.client(null)));
    evicted.send("get" + " key".repeat(16_300));
    Wait.until(
        "a line that nearly fills the buffer",
        () -> tier.admin().metric("tidegate_client_read_bytes_total") > 65_200);

    // Two records in one read. The first is too much, and the second is more of the same line.
    proxy.process().pause();
    evicted.send(" key".repeat(100) + " ");
    evicted.send(Guest.set("k", "x") + "\r\n");
    proxy.process().resume();
    Wait.until("the eviction", () -> evictions() == 1);

    // With one thread, this get follows the set on the same connection to the node.
    assertThat(tier.own(new Guest(tier.address(), authority.client(null))).get("k")).isNull();
    assertThat(node.stat("cmd_set")).isZero();
  }

  /** On a Unix socket, since TCP's buffers grow until they take the whole reply. */
  @Test
  void aSlowButSteadyReaderOutlastsOneThatHasStalled() throws IOException {
    Address socket = Address.unix(tier.directory().resolve("proxy.sock").toString());
    Files.writeString(
        tier.config().path(),
        "listen: \"%s\"\nadmin: \"%s\"\nlimits: {max_value: 2MB, total_buffer: 6MB}\n"
                .formatted(socket, tier.config().admin())
            + pool(List.of(node.address())));
    tier.startAsSaved();
    int length = 2_000_000;
    Wire slow = tier.own(Wire.to(socket));
    Wire stalled = tier.own(Wire.to(socket));
    assertThat(slow.set("k", "x".repeat(length))).isEqualTo("STORED");

    // Two replies make memory short. The slow reader's is older, so it would be the first to go.
    for (Wire wire : List.of(slow, stalled)) {
      assertThat(wire.call("get k")).isEqualTo("VALUE k 0 " + length);
    }
    int left = length;
    while (left > 0 && evictions() == 0) {
      left -= slow.read(20_000).length();
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100));
    }
    assertThat(slow.body(left)).hasSize(left);
    assertThat(slow.line()).isEqualTo("END");
    assertThat(stalled.readToEnd().length()).isLessThan(length);
    assertThat(evictions()).isEqualTo(1);
  }

  private double buffered() {
    return tier.admin().metric("tidegate_client_buffered_bytes");
  }

  private double evictions() {
    return tier.admin().metric("tidegate_client_evicted_total");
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
