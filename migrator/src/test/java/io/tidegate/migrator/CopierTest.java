package io.tidegate.migrator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.NodeStats;
import io.tidegate.view.Layout;
import io.tidegate.view.LocalAgreement;
import io.tidegate.view.View;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CopierTest extends PoolFixture {
  private Job job;

  @BeforeEach
  void prepare() {
    launch(2, "-I", "2m");
    agreement = LocalAgreement.open("main", Layout.Spec.of(config(2)), null);
    job = new Job(new Pool(config(2), agreement, key -> true, faults), agreement.view());
  }

  @AfterEach
  void hangUp() {
    job.hangUp();
  }

  /** Copies whatever a dump of the first node lists to the second. */
  private long copyAll() {
    List<Copier.Copy> copies = new ArrayList<>();
    job.dump(address(0), item -> copies.add(new Copier.Copy(item.key(), address(0), address(1))));
    LongAdder made = new LongAdder();
    Copier.copy(job, copies, made);
    return made.sum();
  }

  private void before(String call, Runnable action) {
    faults.hook =
        (node, name) -> {
          if (name.equals(call)) {
            action.run();
          }
          return null;
        };
  }

  private long ttl(String key) {
    return Long.parseLong(node(1).ask("mg " + key + " t\r\n").substring("HD t".length()));
  }

  @Test
  void keepsFlagsAndTheReadMarkAndNeverExtendsATtl() {
    long farOff = Instant.now().getEpochSecond() + 5_000_000;
    node(0)
        .ask(
            "ms a 1 F4294967295 T600\r\nx\r\nms b 0\r\n\r\nms c 1 T"
                + farOff
                + "\r\nx\r\nmg a\r\n");
    assertThat(copyAll()).isEqualTo(3);
    assertThat(node(1).ask("mg a f h u\r\nmg b s h u\r\n"))
        .isEqualTo("HD f4294967295 h1\r\nHD s0 h0");
    assertThat(node(0).ask("mg b h u\r\n")).isEqualTo("HD h0");
    assertThat(ttl("a")).isBetween(540L, 599L);
    assertThat(ttl("b")).isEqualTo(-1);
    assertThat(ttl("c")).isBetween(4_999_900L, 5_000_000L);
  }

  @Test
  void copiesAndPurgesOddKeysAndLargeValues() {
    String large = "x".repeat(1_500_000);
    List<String> odd = List.of("%41", "tab\t\u00ff" + "k".repeat(245), "cr\r");
    String binary = Base64.getEncoder().encodeToString(bytes("a b\r\n\0"));
    node(0).set(odd, "v");
    node(0).set("large", large);
    node(0).ask("ms " + binary + " 1 b\r\nv\r\nms YWJj 1 b\r\nv\r\n");
    assertThat(copyAll()).isEqualTo(6);
    assertThat(node(1).count(odd, " u")).isEqualTo(3);
    assertThat(node(1).get("large")).isEqualTo(large);
    assertThat(node(1).ask("mg " + binary + " b v\r\n")).isEqualTo("VA 1\r\nv");
    assertThat(node(1).ask("mg YWJj b k\r\n")).isEqualTo("HD kYWJj b");
    Purge.matching(job, address(1), key -> true);
    assertThat(node(1).stat("curr_items")).isZero();
  }

  @Test
  void aWriteOrDeleteThatRacesTheCopyWins() {
    node(0).set(List.of("present", "written", "deleted", "calm"), "old");
    node(1).set("present", "new");
    before("fill", () -> node(1).ask("ms written 3\r\nnew\r\nmd deleted\r\n"));
    assertThat(copyAll()).isEqualTo(1);
    assertThat(Stream.of("present", "written", "deleted", "calm").map(node(1)::get))
        .containsExactly("new", "new", null, "old");
  }

  @Test
  void skipsStaleItemsClaimsAndMissesAndLeavesNoClaim() {
    node(0).set(List.of("stale", "gone"), "v");
    node(0).ask("md stale I\r\nms claim 16 F4275878552\r\ntidegate:claim:1\r\n");
    before("read", () -> node(0).ask("md gone\r\n"));
    assertThat(copyAll()).isZero();
    assertThat(node(1).stat("curr_items")).isZero();
    assertThat(node(0).ask("mg stale\r\n")).as("a client still wins the recache").contains("W");
  }

  @Test
  void fillsNothingOnceTheViewHasChanged() {
    node(0).set("k", "v");
    before("read", () -> agreement.publish(View.stable(2, layout(2), Set.of())).join());
    assertThatThrownBy(this::copyAll).isInstanceOf(CancellationException.class);
    assertThat(node(1).stat("curr_items")).isZero();
  }

  @Test
  void knowsEverySlabClassOfAnEmptyNode() throws IOException {
    try (NodeLink link = node(0).link()) {
      NodeStats empty = link.stats();
      assertThat(empty.capacityBytes()).isEqualTo(64 << 20);
      for (int size = 1; size < 600_000; size += 1 + size / 8) {
        node(0).set("k" + size, "x".repeat(size));
      }
      assertThat(link.stats().classes())
          .allMatch(slab -> slab.pages() > 0)
          .extracting(NodeStats.SlabClass::chunkSize)
          .isEqualTo(empty.classes().stream().map(NodeStats.SlabClass::chunkSize).toList());
    }
  }
}
