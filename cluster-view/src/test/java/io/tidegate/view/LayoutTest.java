package io.tidegate.view;

import static io.tidegate.view.Specs.key;
import static io.tidegate.view.Specs.node;
import static io.tidegate.view.Specs.servers;
import static io.tidegate.view.Specs.spec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tidegate.config.Address;
import io.tidegate.config.HashTag;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LayoutTest {
  private static int[] slotsHeld(Layout layout, int rank) {
    int[] held = new int[layout.addresses().size()];
    for (int slot = 0; slot < layout.slots(); slot++) {
      held[layout.server(slot, rank)]++;
    }
    return held;
  }

  private static Address at(Layout layout, int slot, int rank) {
    return layout.spec().servers().get(layout.server(slot, rank)).address();
  }

  private static void assertOnlyMovesOf(Address node, Layout from, Layout to) {
    assertThat(IntStream.range(0, from.slots()).filter(s -> !at(from, s, 0).equals(at(to, s, 0))))
        .isNotEmpty()
        .allMatch(slot -> at(from, slot, 0).equals(node) || at(to, slot, 0).equals(node));
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "PROTEUS"})
  void spreadsHomesAndCopiesEvenly(PlacementKind placement) {
    Layout layout = new Layout(spec(servers(16), placement, 3));
    for (int rank = 0; rank < 3; rank++) {
      for (int held : slotsHeld(layout, rank)) {
        assertThat(held).isCloseTo(layout.slots() / 16, withinPercentage(6));
      }
    }
  }

  @Test
  void proteusBalancesEveryPrefixToTheSlot() {
    for (int count = 1; count <= 12; count++) {
      int[] held = slotsHeld(new Layout(spec(servers(count), PlacementKind.PROTEUS, 1)), 0);
      Arrays.sort(held);
      assertThat(held[count - 1] - held[0]).isLessThanOrEqualTo(1);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "PROTEUS"})
  void sharesFollowWeights(PlacementKind placement) {
    int[] weights = {3, 1, 4, 2};
    List<Server> servers =
        IntStream.range(0, 4).mapToObj(i -> new Server(node(i), "n" + i, weights[i], "h")).toList();
    Layout layout = new Layout(spec(servers, placement, 1));
    int[] held = slotsHeld(layout, 0);
    for (int i = 0; i < 4; i++) {
      assertThat(held[i]).isCloseTo(layout.slots() * weights[i] / 10, withinPercentage(4));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "PROTEUS"})
  void addingOrSkippingANodeMovesOnlyItsKeys(PlacementKind placement) {
    Layout.Spec six = spec(servers(6), placement, 1);
    assertOnlyMovesOf(node(5), new Layout(spec(servers(5), placement, 1)), new Layout(six));
    Layout skipping = new Layout(six.skipping(Set.of(node(2))));
    assertOnlyMovesOf(node(2), new Layout(six), skipping);
    assertThat(slotsHeld(skipping, 0)[2]).isZero();
  }

  @Test
  void rendezvousMovesOnlyTheKeysOfAnEditedNode() {
    Layout base = new Layout(spec(6));
    List<Server> edited = new ArrayList<>(servers(6));
    edited.set(2, new Server(node(2), node(2).toString(), 3, "h"));
    assertOnlyMovesOf(node(2), base, new Layout(spec(edited, PlacementKind.RENDEZVOUS, 1)));
    edited.remove(2);
    Collections.reverse(edited);
    assertOnlyMovesOf(node(2), base, new Layout(spec(edited, PlacementKind.RENDEZVOUS, 1)));
  }

  @ParameterizedTest
  @EnumSource(names = {"RENDEZVOUS", "PROTEUS"})
  void copiesUseEveryHostBeforeSharingOne(PlacementKind placement) {
    List<Server> servers =
        IntStream.range(0, 6).mapToObj(i -> new Server(node(i), "n" + i, 1, "h" + i % 3)).toList();
    Layout layout = new Layout(spec(servers, placement, 4));
    for (int slot = 0; slot < layout.slots(); slot += 7) {
      int s = slot;
      assertThat(IntStream.range(0, 4).map(rank -> layout.server(s, rank))).doesNotHaveDuplicates();
      assertThat(IntStream.range(0, 3).map(r -> layout.server(s, r) % 3)).doesNotHaveDuplicates();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "a{user}b,user",
    "{user}{x},user",
    "}a{user},user",
    "a{{b}c,{b",
    "a{}b{c},a{}b{c}",
    "a{b,a{b",
    "ab},ab}"
  })
  void hashesWhatLiesInTheTag(String key, String hashed) {
    Layout tagged =
        new Layout(
            new Layout.Spec(
                servers(1), PlacementKind.RENDEZVOUS, 1, new HashTag('{', '}'), Set.of()));
    assertThat(tagged.slot(key(key))).isEqualTo(new Layout(spec(1)).slot(key(hashed)));
  }

  @Test
  void leavesOutNodesWithoutReplacingThem() {
    Layout layout = new Layout(spec(servers(5), PlacementKind.RENDEZVOUS, 3));
    List<Address> all = layout.nodes(key("k"), Set.of());
    assertThat(layout.nodes(key("k"), Set.of(all.get(0)))).isEqualTo(all.subList(1, 3));
  }

  /** Every deployed cache depends on these values. A failure here is never the test's fault. */
  @ParameterizedTest
  @CsvSource({
    "RENDEZVOUS,53 53 25 31 9b4a4468 02 32 63 40 98fd503",
    "PROTEUS,50 13 12 54 fc48c08c 50 24 12 41 ffa581c1"
  })
  void placementNeverChanges(PlacementKind placement, String pinned) {
    List<Server> servers =
        IntStream.range(0, 7)
            .mapToObj(i -> new Server(node(i), "n" + i, 1 + i % 2, "h" + i % 4))
            .toList();
    StringBuilder seen = new StringBuilder();
    for (List<Server> list : List.of(servers, servers(7))) {
      Layout layout = new Layout(spec(list, placement, 2));
      for (String key : List.of("a", "apple", "user:1234", "x".repeat(250))) {
        int slot = layout.slot(key(key));
        seen.append(layout.server(slot, 0)).append(layout.server(slot, 1)).append(' ');
      }
      int[] table = IntStream.range(0, 2 << 16).map(i -> layout.server(i / 2, i % 2)).toArray();
      seen.append(Integer.toHexString(Arrays.hashCode(table))).append(' ');
    }
    assertThat(seen.toString().trim()).isEqualTo(pinned);
  }
}
