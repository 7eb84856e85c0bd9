package io.tidegate.proxy.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tidegate.bundler.Bundler;
import io.tidegate.config.Address;
import io.tidegate.proxy.control.Pools;
import io.tidegate.proxy.control.RunningPool;
import io.tidegate.view.View;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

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
      String poolName = pools.prefixes().pool(key);
      RunningPool pool = poolName == null ? null : running.get(poolName);
      List<Address> nodes = List.of();
      Address source = null;
      if (pool != null) {
        View view = pool.view();
        nodes = view.phase().isReversible() ? view.before(key) : view.after(key);
        source = view.source(key);
        byPool.computeIfAbsent(pool.config().name(), p -> new LinkedHashMap<>()).put(name, nodes);
      }
      described.add(
          new JsonObject()
              .put("key", name)
              .put("pool", poolName)
              .put("home", nodes.isEmpty() ? null : nodes.get(0).toString())
              .put("copies", StatusPage.texts(nodes.stream().skip(1).toList()))
              .put("source", source == null ? null : source.toString()));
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
