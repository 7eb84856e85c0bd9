package io.tidegate.migrator.tune.balance;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import io.tidegate.config.Address;
import io.tidegate.migrator.tune.sample.Traffic;
import io.tidegate.view.Cachelet;
import io.tidegate.view.Layout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A growing list of moves, and the load and memory that they would leave each node with. */
final class Schedule {
  /**
   * A cache is nearly always full, so a strict limit would allow no move. A node may be given this
   * much of its capacity, and then evicts its coldest items a little sooner.
   */
  private static final double OVERCOMMIT = 1.15;

  final Loads loads;

  private final List<Piece> pieces = new ArrayList<>();
  private final Map<Address, Double> room = new HashMap<>();
  private final Map<Piece, Address> moves = new LinkedHashMap<>();

  /**
   * Keys hash evenly, so a cachelet's size is its share of the slots that its home has bytes for.
   */
  Schedule(Layout layout, Traffic traffic, Loads loads) {
    this.loads = loads;
    List<Address> addresses = layout.addresses();
    Map<Cachelet, Address> holders = new LinkedHashMap<>();
    Multiset<Cachelet> slots = HashMultiset.create();
    Multiset<Address> held = HashMultiset.create();
    Multiset<Address> placed = HashMultiset.create();
    for (int slot = 0; slot < layout.slots(); slot++) {
      Cachelet cachelet = layout.cachelet(slot);
      Address holder = addresses.get(layout.server(slot, 0));
      holders.put(cachelet, holder);
      slots.add(cachelet);
      held.add(holder);
      placed.add(cachelet.origin());
    }
    Map<Address, Double> sampled = new HashMap<>();
    holders.forEach(
        (cachelet, holder) ->
            sampled.merge(holder, traffic.cachelets().getOrDefault(cachelet, 0.0), Double::sum));
    holders.forEach(
        (cachelet, holder) -> {
          if (loads.nodes().contains(holder)) {
            // Replicas serve some of what the sample credits to a home.
            double served =
                Math.min(1, loads.of(holder) / Math.max(1e-9, sampled.getOrDefault(holder, 0.0)));
            double bytes =
                (double) loads.node(holder).bytes() * slots.count(cachelet) / held.count(holder);
            pieces.add(
                new Piece(
                    cachelet,
                    holder,
                    served * traffic.cachelets().getOrDefault(cachelet, 0.0),
                    bytes));
          }
        });
    pieces.sort(Comparator.comparingDouble(piece -> -piece.load()));
    for (Address node : loads.nodes()) {
      // A full node stays full whatever it is given, so earlier gains are told by its slots.
      double gained = Math.max(1, (double) held.count(node) / Math.max(1, placed.count(node)));
      double allowed = loads.node(node).capacity() * Math.max(1, OVERCOMMIT / gained);
      boolean spent = gained >= OVERCOMMIT && loads.node(node).bytes() > 0.75 * allowed;
      room.put(node, spent ? 0 : Math.max(0, allowed - loads.node(node).bytes()));
    }
  }

  /** The node's cachelets that have no move yet, busiest first. */
  List<Piece> on(Address node) {
    return pieces.stream()
        .filter(piece -> piece.holder().equals(node) && !moves.containsKey(piece))
        .toList();
  }

  /** The bytes that the node can still take. */
  double room(Address node) {
    return room.getOrDefault(node, 0.0);
  }

  void move(Piece piece, Address to) {
    moves.put(piece, to);
    loads.add(piece.holder(), -piece.load());
    loads.add(to, piece.load());
    room.merge(piece.holder(), piece.bytes(), Double::sum);
    room.merge(to, -piece.bytes(), Double::sum);
  }

  Map<Piece, Address> moves() {
    return moves;
  }
}
