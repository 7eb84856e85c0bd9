package io.tidegate.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The generator's counts are checked against a real node's own. */
class LoadTest {
  private final Memcached node = Memcached.start();
  private final Values values = new Values(100, 100);

  @AfterEach
  void stop() {
    node.close();
  }

  @ParameterizedTest
  @EnumSource(Protocol.class)
  void hitsAndMissesAreCountedAsTheNodeCountsThem(Protocol protocol) throws IOException {
    values.store(node.address(), IntStream.range(0, 50));
    Traffic traffic = Traffic.of(1, 32, 1, 0).over(100, 100).in(protocol);
    Client client = UniformClient.of(traffic, 1).get();
    try (Load load = new Load(node.address(), 1, () -> byteByByte(client))) {
      Sample sample = load.closedLoop(0.1);
      assertThat(sample.hits()).isPositive().isEqualTo(node.stat("get_hits"));
      assertThat(sample.keys() - sample.hits()).isPositive().isEqualTo(node.stat("get_misses"));
      assertThat(sample.requests()).isEqualTo(sample.keys());
    }
  }

  @Test
  void largeSetsAndMultiGetsAreOneRequestEach() throws IOException {
    Traffic traffic = Traffic.of(2, 8, 4, 50).over(10, 100_000);
    try (Load load = new Load(node.address(), 2, UniformClient.of(traffic, 1))) {
      Sample sample = load.closedLoop(0.1);
      assertThat(sample.requests()).isEqualTo(node.stat("cmd_set") + node.stat("cmd_get") / 4);
      assertThat(sample.hits()).isEqualTo(node.stat("get_hits"));
    }
  }

  @Test
  void anOpenLoopChargesAStallToEveryRequestThatItDelays() throws IOException {
    try (Relay relay = Relay.to(node.address());
        Load load = new Load(relay.address(), 1, UniformClient.of(Traffic.of(1, 1, 1, 0), 1))) {
      relay.delay(Duration.ofMillis(5));
      Sample sample = load.openLoop(0.02, 2000);
      assertThat(sample.requests()).isBetween(25L, 55L);
      assertThat(sample.p99()).isGreaterThan(200_000);
    }
  }

  @Test
  void anotherKeysValueEndsTheRun() throws IOException {
    values.store(node.address(), IntStream.range(0, 3));
    try (Wire wire = node.connect()) {
      wire.set("k:0000001", wire.get("k:0000002"));
    }
    Client client = new CheckingClient(values, List.of(new int[] {0, 1, 2}).iterator());
    assertThatThrownBy(() -> Load.toEnd(node.address(), 1, () -> client))
        .hasMessageContaining("unexpected reply: VALUE k:0000001");
  }

  @Test
  void aReadThroughClientMissesEachKeyOnce() throws IOException {
    Client client =
        new ReadThroughClient(values, List.of(new int[] {1, 2}, new int[] {3, 2, 1}).iterator());
    Sample sample = Load.toEnd(node.address(), 1, () -> client);
    assertThat(sample.keys()).isEqualTo(5);
    assertThat(sample.hits()).isEqualTo(2);
    assertThat(node.stat("curr_items")).isEqualTo(3);
  }

  @Test
  void theApplicationFillsTheCacheFromItsDatabase() throws IOException {
    Application application = new Application(new Catalog(500, 0.99), 100_000, 0.5);
    Timeline timeline = application.run(node.address(), 200);
    assertThat(timeline.missesFrom(0)).isEqualTo(node.stat("get_misses"));
    assertThat(node.stat("get_hits")).isPositive();
  }

  @Test
  void theDatabaseAnswersInTurnAndOnceForEachKey() {
    Database database = new Database(1000);
    assertThat(Stream.of(7, 8, 7, 9).map(key -> database.query(key, 0)))
        .containsExactly(2_000_000L, 3_000_000L, 2_000_000L, 4_000_000L);
    assertThat(database.answered(3_000_000)).containsExactly(7, 8);
    assertThat(database.answered(3_000_000)).isEmpty();
  }

  private static Client byteByByte(Client client) {
    return new Client() {
      @Override
      public void request(ByteBuffer out, Tally tally) {
        client.request(out, tally);
      }

      @Override
      public boolean reply(ByteBuffer in, Tally tally) {
        int end = in.limit();
        return IntStream.rangeClosed(1, end)
            .anyMatch(limit -> client.reply(in.limit(limit), tally));
      }
    };
  }
}
