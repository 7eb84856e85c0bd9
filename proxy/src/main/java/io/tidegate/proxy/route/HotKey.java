package io.tidegate.proxy.route;

import io.tidegate.view.Layout;
import io.tidegate.view.View;
import java.util.List;
import java.util.Set;

/**
 * One hot key under one view: the nodes that take turns at its reads, and those its writes clear.
 */
final class HotKey {
  final byte[] key;

  /** The home, then the other replicas. */
  final List<Node> replicas;

  /** The nodes that hold it only while it is hot. */
  final List<Node> extras;

  /** Whether the home stands in for a node that is away, and so may hold a claim. */
  final boolean failedOver;

  /** The home first; none if the home is leaving the view. */
  private final List<Node> readers;

  private int turn;

  /** A key with at least one replica in use. */
  HotKey(Epoch epoch, byte[] key) {
    this.key = key;
    View view = epoch.view;
    Layout layout = epoch.serving.layout();
    int slot = layout.slot(key);
    replicas = epoch.serving.of(slot);
    failedOver = epoch.serving.at(slot, 0) == null;
    List<Node> all =
        layout.nodes(key, Set.of()).stream()
            .filter(node -> !view.isAway(node))
            .map(epoch.site::node)
            .toList();
    extras = all.subList(replicas.size(), all.size());
    readers =
        view.leaving().contains(home().address())
            ? List.of()
            : all.stream().filter(node -> !view.leaving().contains(node.address())).toList();
  }

  Node home() {
    return replicas.get(0);
  }

  boolean isSpread() {
    return readers.size() > 1;
  }

  Node nextReader() {
    turn = (turn + 1) % readers.size();
    return readers.get(turn);
  }

  /** For a multi-get: the next reader that is being asked anyway, if there is one. */
  Node nextContactedReader() {
    for (int tried = 0; tried < readers.size(); tried++) {
      Node reader = nextReader();
      if (reader.isContacted()) {
        return reader;
      }
    }
    return nextReader();
  }
}
