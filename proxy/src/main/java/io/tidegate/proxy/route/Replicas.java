package io.tidegate.proxy.route;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.view.Layout;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A layout with its servers resolved to nodes, less those that are out of use. */
final class Replicas {
  private final Layout layout;
  private final @Nullable Node[] nodes;

  Replicas(Layout layout, Site site, Predicate<Address> unusable) {
    this.layout = layout;
    nodes =
        layout.addresses().stream()
            .map(address -> unusable.test(address) ? null : site.node(address))
            .toArray(Node[]::new);
  }

  Layout layout() {
    return layout;
  }

  int serverCount() {
    return nodes.length;
  }

  /** The node of a server that is in use. */
  Node node(int server) {
    return requireNonNull(nodes[server]);
  }

  @Nullable Node at(int slot, int rank) {
    return nodes[layout.server(slot, rank)];
  }

  /** The first rank, from the given one on, whose node is in use; the width if there is none. */
  int firstLive(int slot, int from) {
    int rank = from;
    while (rank < layout.width() && at(slot, rank) == null) {
      rank++;
    }
    return rank;
  }

  /** Fills in the slot's servers that are in use, home first, and returns how many they are. */
  int live(int slot, int[] servers) {
    int count = 0;
    for (int rank = 0; rank < layout.width(); rank++) {
      int server = layout.server(slot, rank);
      if (nodes[server] != null) {
        servers[count++] = server;
      }
    }
    return count;
  }

  /** Keeps those of the servers that are in the zone, if any is, and returns how many are left. */
  int narrow(int[] servers, int count, String zone) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      if (layout.spec().servers().get(servers[i]).host().equals(zone)) {
        servers[kept++] = servers[i];
      }
    }
    return kept == 0 ? count : kept;
  }

  /** The slot's nodes that are in use, home first. */
  List<Node> of(int slot) {
    List<Node> live = new ArrayList<>(layout.width());
    for (int rank = 0; rank < layout.width(); rank++) {
      Node node = at(slot, rank);
      if (node != null) {
        live.add(node);
      }
    }
    return live;
  }
}
