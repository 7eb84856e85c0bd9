package io.tidegate.migrator.tune.balance;

import io.tidegate.config.Address;
import io.tidegate.migrator.tune.sample.Traffic;
import io.tidegate.view.Cachelet;
import io.tidegate.view.Layout;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** The leases of cachelets that have moved within a host. */
final class Loans {
  private final Map<Cachelet, Duration> neededAt = new HashMap<>();

  /** The moves once the cachelet has gone to the node, on a lease or for good. */
  static void move(
      Map<Cachelet, Cachelet.Move> moves, Cachelet cachelet, Address to, boolean leased) {
    Cachelet.Move earlier = moves.get(cachelet);
    Address owner =
        earlier == null
            ? cachelet.origin()
            : Objects.requireNonNullElse(earlier.lender(), earlier.to());
    Address lender = leased && !to.equals(owner) ? owner : null;
    if (lender == null && to.equals(cachelet.origin())) {
      moves.remove(cachelet);
    } else {
      moves.put(cachelet, new Cachelet.Move(to, lender));
    }
  }

  /**
   * Renews each lease whose lender could not take the cachelet back, and returns the moves less
   * those that have lapsed.
   */
  Map<Cachelet, Cachelet.Move> review(
      Layout layout, Traffic traffic, Loads loads, Duration lease, Duration now) {
    Map<Cachelet, Cachelet.Move> moves = layout.spec().overrides().moves();
    neededAt.keySet().retainAll(moves.keySet());
    Map<Address, Double> returning = new HashMap<>();
    moves.forEach(
        (cachelet, move) -> {
          if (move.lender() != null) {
            returning.merge(
                move.lender(), traffic.cachelets().getOrDefault(cachelet, 0.0), Double::sum);
          }
        });
    Map<Cachelet, Cachelet.Move> kept = new LinkedHashMap<>(moves);
    moves.forEach(
        (cachelet, move) -> {
          Address lender = move.lender();
          if (lender == null) {
            return;
          }
          // A lender's loans end together: one at a time would creep back up to the overload.
          boolean needed =
              !loads.nodes().contains(lender)
                  || loads.of(lender) + returning.getOrDefault(lender, 0.0) > loads.limit(lender);
          if (needed || !neededAt.containsKey(cachelet)) {
            neededAt.put(cachelet, now);
          }
          if (now.minus(neededAt.getOrDefault(cachelet, now)).compareTo(lease) >= 0) {
            move(kept, cachelet, lender, true);
            neededAt.remove(cachelet);
          }
        });
    return kept;
  }
}
