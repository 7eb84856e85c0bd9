package io.tidegate.view;

import io.tidegate.config.Server;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Proteus's virtual nodes. Servers join the ring in list order, and each borrows from every earlier
 * one just what leaves all of them balanced. So every prefix of the list is balanced to the slot,
 * and a server that joins or leaves at the end moves only its own share.
 *
 * <p>A borrowed range is scattered over the ring slot by slot. That lets copies be found by ranged
 * consistent hashing (the next distinct servers clockwise) and still spread evenly.
 */
final class Proteus implements Placement {
  private final int[] ring = new int[SLOTS];
  private final int serverCount;

  Proteus(List<Server> servers) {
    serverCount = servers.size();
    List<ArrayDeque<Integer>> owned = new ArrayList<>();
    owned.add(scattered(IntStream.range(0, SLOTS).boxed().toList(), 0));
    long totalWeight = servers.get(0).weight();
    for (int joiner = 1; joiner < serverCount; joiner++) {
      totalWeight += servers.get(joiner).weight();
      double perWeight = (double) SLOTS / totalWeight;
      Comparator<Integer> bySurplus =
          Comparator.comparingDouble(
              s -> servers.get(s).weight() * perWeight - owned.get(s).size());
      PriorityQueue<Integer> lenders = new PriorityQueue<>(bySurplus.thenComparing(s -> s));
      IntStream.range(0, joiner).forEach(lenders::add);
      List<Integer> borrowed = new ArrayList<>();
      for (long n = Math.round(servers.get(joiner).weight() * perWeight); n > 0; n--) {
        int lender = lenders.remove();
        int slot = owned.get(lender).remove();
        ring[slot] = joiner;
        borrowed.add(slot);
        lenders.add(lender);
      }
      owned.add(scattered(borrowed, joiner));
    }
  }

  private static ArrayDeque<Integer> scattered(List<Integer> slots, long server) {
    return slots.stream()
        .sorted(Comparator.comparingLong(slot -> Placement.mix((server << 32) + slot + 1)))
        .collect(Collectors.toCollection(ArrayDeque::new));
  }

  @Override
  public int best(int slot, IntPredicate eligible) {
    for (int step = 0; step < SLOTS; step++) {
      int server = ring[(slot + step) % SLOTS];
      if (eligible.test(server)) {
        return server;
      }
    }
    // Only servers too light to own a slot are left.
    return IntStream.range(0, serverCount).filter(eligible).findFirst().orElseThrow();
  }
}
