package io.tidegate.migrator.tune.balance;

import io.tidegate.config.Address;
import io.tidegate.migrator.tune.sample.KeyLoad;
import io.tidegate.migrator.tune.sample.Traffic;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Phase 1: which keys get copies, how many, where, and for how long. */
final class HotKeys {
  /** No node should serve more of one key's reads than this part of its load. */
  private static final double SHARE = 0.05;

  /**
   * A write costs each copy six requests: its delete, a miss, the retry, and a refill's claim, read
   * and fill. So a copy needs more reads than that for each write.
   */
  private static final double READS_PER_WRITE = 8;

  private final Map<String, Duration> neededAt = new HashMap<>();

  /** How many nodes should share a key's reads. */
  static int readers(KeyLoad key, Loads loads) {
    double byHeat = Math.ceil(key.reads() / Math.max(1, SHARE * loads.mean()));
    double byWrites =
        key.writes() == 0 ? byHeat : 1 + key.reads() / (READS_PER_WRITE * key.writes());
    return (int) Math.max(1, Math.min(loads.nodes().size(), Math.min(byHeat, byWrites)));
  }

  /**
   * Gives more copies to the keys that need them, on the nodes with the least load.
   *
   * @param loads is left as the result would make it
   * @return all the pool's hot keys
   */
  static Map<String, List<Address>> grant(
      Layout layout, List<Traffic> epochs, Loads loads, int maxKeys) {
    Traffic mean = Traffic.mean(epochs);
    Map<String, List<Address>> hot = new LinkedHashMap<>(layout.hotKeys());
    List<String> growing = new ArrayList<>();
    for (Map.Entry<String, KeyLoad> key : mean.keys().entrySet()) {
      String name = key.getKey();
      List<Address> readers = readersNow(layout, name, loads);
      boolean lasting =
          epochs.stream().allMatch(epoch -> readers(generously(epoch.key(name)), loads) > 1);
      boolean fits = hot.containsKey(name) || hot.size() < maxKeys;
      if (lasting
          && fits
          && !readers.isEmpty()
          && readers(key.getValue(), loads) > readers.size()) {
        growing.add(name);
        hot.putIfAbsent(name, List.of());
        readers.forEach(node -> loads.add(node, -key.getValue().reads() / readers.size()));
      }
    }
    for (String name : growing) {
      List<Address> readers = new ArrayList<>(holders(layout, name, loads));
      List<Address> extras = new ArrayList<>(layout.hotKeys().getOrDefault(name, List.of()));
      loads.nodes().stream()
          .filter(node -> !readers.contains(node))
          .sorted(Comparator.comparingDouble(loads::ratio))
          .limit(Math.max(0, readers(mean.key(name), loads) - readers.size()))
          .toList()
          .forEach(
              node -> {
                readers.add(node);
                extras.add(node);
              });
      readers.forEach(node -> loads.add(node, mean.key(name).reads() / readers.size()));
      hot.put(name, List.copyOf(extras));
    }
    return hot;
  }

  /** Renews the leases that are still needed, and returns the hot keys less what has lapsed. */
  Map<String, List<Address>> review(
      Layout layout, Traffic traffic, Loads loads, Duration lease, Duration now) {
    neededAt.keySet().retainAll(layout.hotKeys().keySet());
    Map<String, List<Address>> kept = new LinkedHashMap<>();
    layout
        .hotKeys()
        .forEach(
            (name, extras) -> {
              int justified = readers(generously(traffic.key(name)), loads);
              boolean needed =
                  justified > 1
                      && (extras.isEmpty() || justified >= holders(layout, name, loads).size());
              if (needed || !neededAt.containsKey(name)) {
                neededAt.put(name, now);
              }
              if (now.minus(neededAt.getOrDefault(name, now)).compareTo(lease) < 0) {
                kept.put(name, extras);
                return;
              }
              int readers = readers(traffic.key(name), loads);
              if (readers > 1) {
                kept.put(
                    name, extras.stream().limit(Math.max(0, readers - layout.width())).toList());
              }
              neededAt.remove(name);
            });
    return kept;
  }

  /** Half the heat that earns a copy keeps it, so that a key near the line does not flap. */
  private static KeyLoad generously(KeyLoad key) {
    return new KeyLoad(2 * key.reads(), key.pinned(), key.writes());
  }

  private static List<Address> holders(Layout layout, String name, Loads loads) {
    return layout.nodes(Overrides.key(name), Set.of()).stream()
        .filter(loads.nodes()::contains)
        .toList();
  }

  private static List<Address> readersNow(Layout layout, String name, Loads loads) {
    List<Address> holders = holders(layout, name, loads);
    return layout.hotKeys().containsKey(name) ? holders : holders.stream().limit(1).toList();
  }
}
