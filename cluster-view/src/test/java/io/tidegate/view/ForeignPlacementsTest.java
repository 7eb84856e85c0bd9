package io.tidegate.view;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.tidegate.config.Address;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.HashKind;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What Tidegate adds to other programs' placements. That they agree is tested against those. */
class ForeignPlacementsTest {
  private static final List<byte[]> KEYS =
      IntStream.range(0, 5000).mapToObj(i -> ("key:" + i).getBytes(UTF_8)).toList();

  private static Layout.Spec spec(PlacementKind kind, int servers, int replicas) {
    List<Server> list =
        IntStream.range(0, servers)
            .mapToObj(i -> new Server(new Address("n" + i, 1), "n" + i, 1, "h" + i % 4))
            .toList();
    return new Layout.Spec(list, kind, replicas, null, Set.of());
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"RENDEZVOUS", "PROTEUS"})
  void copiesLeaveHomesAloneAndSpreadOverOtherHosts(PlacementKind kind) {
    Layout single = new Layout(spec(kind, 8, 1));
    Layout triple = new Layout(spec(kind, 8, 3));

    for (byte[] key : KEYS) {
      List<Address> nodes = triple.nodes(key, Set.of());
      assertThat(nodes).hasSize(3).startsWith(single.nodes(key, Set.of()).get(0));
      assertThat(nodes).map(node -> triple.addresses().indexOf(node) % 4).doesNotHaveDuplicates();
    }
    assertThat(
            IntStream.range(0, triple.slots())
                .map(slot -> 8 * triple.server(slot, 0) + triple.server(slot, 1))
                .distinct())
        .as("each home has first copies on all six nodes of other hosts")
        .hasSize(8 * 6);
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"RENDEZVOUS", "PROTEUS"})
  void aRehashMovesOnlyTheFailedNodesKeys(PlacementKind kind) {
    Layout whole = new Layout(spec(kind, 6, 1));
    Address failed = whole.addresses().get(2);
    Layout without = new Layout(whole.spec().skipping(Set.of(failed)));
    for (byte[] key : KEYS) {
      assertThat(without.nodes(key, Set.of()))
          .doesNotContain(failed)
          .containsAll(whole.nodes(key, Set.of(failed)));
    }
  }

  @Test
  void aServerTooLightForAPointStillHoldsCopies() {
    List<Server> servers =
        List.of(
            new Server(new Address("a", 1), "a", 1_000_000, "a"),
            new Server(new Address("b", 1), "b", 1, "b"));
    Layout layout = new Layout(new Layout.Spec(servers, PlacementKind.KETAMA, 2, null, Set.of()));
    assertThat(KEYS).allMatch(key -> layout.nodes(key, Set.of()).equals(layout.addresses()));
  }

  @ParameterizedTest
  @EnumSource(HashKind.class)
  void findingASlotAllocatesNothing(HashKind hash) {
    KeyHash function = KeyHash.named(hash);
    List<Server> servers = spec(PlacementKind.KETAMA, 4, 1).servers();
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    for (Placement placement :
        List.of(
            Ketama.weighted(servers, function),
            Modula.sorted(servers, function),
            new Ch3(servers))) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (byte[] key : KEYS) {
        placement.slot(key, 0, key.length);
      }
      assertThat((threads.getCurrentThreadAllocatedBytes() - before) / KEYS.size())
          .as("bytes a key")
          .isLessThan(8);
    }
  }

  @Test
  void aViewKeepsItsHash() throws ConfigException {
    String yaml = "pools: {p: {servers: [a, b], placement: modula, hash: crc16}}";
    Layout layout = new Layout(Layout.Spec.of(ConfigReader.parse(yaml, "t").pools().get("p")));
    Layout.Spec read =
        ViewJson.decode(ViewJson.encode(View.stable(1, layout, Set.of())), Layout::new).to().spec();
    assertThat(read).isEqualTo(layout.spec());
    assertThat(read.hash()).isEqualTo(HashKind.CRC16);
  }
}
