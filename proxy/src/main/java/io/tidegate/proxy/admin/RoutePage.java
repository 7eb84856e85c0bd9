package io.tidegate.proxy.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tidegate.bundler.Bundler;
import io.tidegate.config.Address;
import io.tidegate.config.Target;
import io.tidegate.proxy.control.Pools;
import io.tidegate.proxy.control.RunningPool;
import io.tidegate.view.View;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** {@code /api/route}: where keys live, and how one multi-get of them would be bundled. */
final class RoutePage {
  private RoutePage() {}

  static JsonObject render(Pools pools, List<String> keys) {
    if (keys.isEmpty()) {
      throw new IllegalArgumentException("name at least one key: /api/route?key=KEY");
    }
    Map<String, RunningPool> running = pools.running();
    Map<String, Map<String, List<Address>>> byPool = new LinkedHashMap<>();
    JsonArray described = new JsonArray();
    for (String name : keys) {
      byte[] key = name.getBytes(UTF_8);
      Target target = pools.prefixes().target(key);
      String poolName = target == null ? null : target.mainPool();
      RunningPool pool = poolName == null ? null : running.get(poolName);
      List<Address> nodes = List.of();
      Address source = null;
      if (pool != null) {
        View view = pool.view();
        nodes = nodes(view, key);
        source = view.source(key);
        byPool.computeIfAbsent(pool.config().name(), p -> new LinkedHashMap<>()).put(name, nodes);
      }
      described.add(
          new JsonObject()
              .put("key", name)
              .put("pool", poolName)
              .put("home", nodes.isEmpty() ? null : nodes.get(0).toString())
              .put("copies", StatusPage.texts(nodes.stream().skip(1).toList()))
              .put("source", source == null ? null : source.toString())
              .put(
                  "route",
                  target == null || target instanceof Target.Pool ? null : target.describe())
              .put("other_pools", otherPools(running, pools.prefixes().pools(key), key)));
    }
    JsonArray bundles = new JsonArray();
    byPool.forEach(
        (name, replicas) ->
            bundle(List.copyOf(requireNonNull(running.get(name)).view().nodes()), replicas)
                .forEach(
                    (node, bundled) ->
                        bundles.add(
                            JsonObject.of(
                                "pool",
                                name,
                                "node",
                                node.toString(),
                                "keys",
                                new JsonArray(bundled)))));
    return JsonObject.of("keys", described, "bundles", bundles);
  }

  private static List<Address> nodes(View view, byte[] key) {
    return view.phase().isReversible() ? view.before(key) : view.after(key);
  }

  /** Where the key lives in each pool of its route but the first. */
  private static JsonArray otherPools(
      Map<String, RunningPool> running, Set<String> names, byte[] key) {
    JsonArray others = new JsonArray();
    for (String name : names.stream().skip(1).filter(running::containsKey).toList()) {
      List<Address> nodes = nodes(requireNonNull(running.get(name)).view(), key);
      others.add(
          new JsonObject()
              .put("pool", name)
              .put("home", nodes.isEmpty() ? null : nodes.get(0).toString())
              .put("copies", StatusPage.texts(nodes.stream().skip(1).toList())));
    }
    return others;
  }

  private static Map<Address, List<String>> bundle(
      List<Address> nodes, Map<String, List<Address>> replicas) {
    Bundler bundler = new Bundler();
    bundler.begin(nodes.size());
    for (List<Address> holders : replicas.values()) {
      int[] indices =
          holders.stream().mapToInt(nodes::indexOf).filter(index -> index >= 0).toArray();
      bundler.add(indices, indices.length);
    }
    bundler.plan(replicas.size());
    Map<Address, List<String>> bundles = new LinkedHashMap<>();
    int key = 0;
    for (String name : replicas.keySet()) {
      int node = bundler.nodeOf(key++);
      if (node >= 0) {
        bundles.computeIfAbsent(nodes.get(node), n -> new ArrayList<>()).add(name);
      }
    }
    return bundles;
  }
}
