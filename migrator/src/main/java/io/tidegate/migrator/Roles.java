package io.tidegate.migrator;

import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.view.Layout;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * The parts that nodes play in a transition. Each set holds every node that plays the part, and
 * perhaps more. The extra copies of hot keys are left to {@link HotCopies}.
 *
 * @param gaining the nodes that get keys they do not have
 * @param losing the nodes that stop holding some keys
 * @param feeding the old homes of keys that get a new home or a new copy
 */
record Roles(Set<Address> gaining, Set<Address> losing, Set<Address> feeding) {
  private static final Set<PlacementKind> SAME_SLOTS =
      Set.of(PlacementKind.RENDEZVOUS, PlacementKind.PROTEUS);

  static Roles of(View view) {
    Layout from = view.from();
    Layout to = view.to();
    if (view.changesOnlyHotKeys()) {
      return new Roles(Set.of(), Set.of(), Set.of());
    }
    if (view.changesLayout() && !shareSlots(from.spec(), to.spec())) {
      Set<Address> old = Sets.difference(Set.copyOf(from.addresses()), view.wasDown());
      return new Roles(Sets.difference(Set.copyOf(to.addresses()), view.down()), old, old);
    }
    Roles roles = new Roles(new HashSet<>(), new HashSet<>(), new HashSet<>());
    if (!view.changesLayout() && to.width() == 1) {
      roles.gaining.addAll(Views.rejoining(view));
      return roles;
    }
    // Most slots have the same nodes as some earlier one, and would add nothing.
    int[] earlier = new int[1 << 12];
    for (int slot = 0; slot < to.slots(); slot++) {
      int bucket = hash(hash(0, from, slot), to, slot) >>> 20;
      int twin = earlier[bucket];
      if (slot == 0 || !alike(from, slot, twin) || !alike(to, slot, twin)) {
        earlier[bucket] = slot;
        roles.add(nodes(from, slot, view.wasDown()), nodes(to, slot, view.down()));
      }
    }
    return roles;
  }

  /** The nodes to which a key's old home has to send it: its new home, and its new copies. */
  static List<Address> receivers(List<Address> before, List<Address> after, boolean copies) {
    if (before.isEmpty() || before.equals(after)) {
      return List.of();
    }
    List<Address> receivers = new ArrayList<>(after.size());
    for (int rank = 0; rank < after.size(); rank++) {
      Address node = after.get(rank);
      if (rank == 0 ? !node.equals(before.get(0)) : copies && !before.contains(node)) {
        receivers.add(node);
      }
    }
    return receivers;
  }

  private void add(List<Address> before, List<Address> after) {
    if (before.equals(after)) {
      return;
    }
    after.stream().filter(node -> !before.contains(node)).forEach(gaining::add);
    before.stream().filter(node -> !after.contains(node)).forEach(losing::add);
    if (!receivers(before, after, true).isEmpty()) {
      feeding.add(before.get(0));
    }
  }

  /** Whether every key has the same slot in both layouts, so that slots can stand for keys. */
  private static boolean shareSlots(Layout.Spec from, Layout.Spec to) {
    return Objects.equals(from.hashTag(), to.hashTag())
        && SAME_SLOTS.contains(from.placement())
        && SAME_SLOTS.contains(to.placement());
  }

  private static int hash(int seed, Layout layout, int slot) {
    int hash = seed;
    for (int rank = 0; rank < layout.width(); rank++) {
      hash = (hash + layout.server(slot, rank) + 1) * 0x9e3779b9;
    }
    return hash;
  }

  private static boolean alike(Layout layout, int slot, int other) {
    for (int rank = 0; rank < layout.width(); rank++) {
      if (layout.server(slot, rank) != layout.server(other, rank)) {
        return false;
      }
    }
    return true;
  }

  private static List<Address> nodes(Layout layout, int slot, Set<Address> without) {
    List<Address> nodes = new ArrayList<>(layout.width());
    for (int rank = 0; rank < layout.width(); rank++) {
      Address node = layout.spec().servers().get(layout.server(slot, rank)).address();
      if (!without.contains(node)) {
        nodes.add(node);
      }
    }
    return nodes;
  }
}
