package io.tidegate.migrator;

import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.view.Overrides;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Deletes hot keys at the nodes that gain or lose a copy of them. The keys are known, so no node is
 * dumped, and a change of nothing else takes milliseconds. Runs on the worker.
 */
final class HotCopies {
  private HotCopies() {}

  /** Before the switch: a node may hold an old value, from when it last had the key. */
  static void purgeGained(Job job) {
    purge(job, job.view::after, job.view::before);
  }

  static void sweepLost(Job job) {
    purge(job, job.view::before, job.view::after);
  }

  private static void purge(
      Job job, Function<byte[], List<Address>> these, Function<byte[], List<Address>> notThose) {
    View view = job.view;
    Map<Address, List<byte[]>> doomed = new LinkedHashMap<>();
    for (String name : Sets.union(view.from().hotKeys().keySet(), view.to().hotKeys().keySet())) {
      byte[] key = Overrides.key(name);
      List<Address> spared = notThose.apply(key);
      for (Address node : these.apply(key)) {
        if (!spared.contains(node) && !view.isAway(node) && job.pool.owns(key)) {
          doomed.computeIfAbsent(node, unused -> new ArrayList<>()).add(key);
        }
      }
    }
    doomed.forEach((node, keys) -> Purge.keys(job, node, keys));
  }
}
