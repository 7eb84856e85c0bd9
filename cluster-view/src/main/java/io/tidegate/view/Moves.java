package io.tidegate.view;

import io.tidegate.config.Address;
import java.util.List;

/** Applies the moves of cachelets to a layout's table. */
final class Moves {
  private Moves() {}

  /**
   * Gives each slot of a moved cachelet its new home. Where that node, or another of its host,
   * holds one of the slot's copies, the old home takes the copy, so that replicas stay apart.
   *
   * @param hostOf by server, a number for its host
   */
  static void apply(Layout.Spec spec, int[] hostOf, char[] table, int width) {
    List<Address> nodes = spec.addresses();
    for (int slot = 0; slot < table.length / width; slot++) {
      int home = slot * width;
      char origin = table[home];
      Cachelet.Move move =
          spec.overrides().moves().get(new Cachelet(nodes.get(origin), Cachelet.sliceOf(slot)));
      if (move == null || spec.skipped().contains(move.to())) {
        continue;
      }
      int to = nodes.indexOf(move.to());
      int clash = home;
      for (int at = home + 1; at < home + width; at++) {
        boolean sameHost = hostOf[table[at]] == hostOf[to] && hostOf[origin] != hostOf[to];
        if (table[at] == to || (sameHost && clash == home)) {
          clash = at;
        }
      }
      table[clash] = origin;
      table[home] = (char) to;
    }
  }
}
