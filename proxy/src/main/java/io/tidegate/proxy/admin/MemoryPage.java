package io.tidegate.proxy.admin;

import com.google.common.primitives.Longs;
import io.tidegate.config.Address;
import io.tidegate.proxy.control.Proxy;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.Map;

/**
 * {@code /api/memory}: by pool and address, what each node that answers says it holds. It is apart
 * from the status, which asks the nodes nothing and so never waits for one.
 */
final class MemoryPage {
  private MemoryPage() {}

  static Future<String> render(Vertx vertx, Proxy proxy) {
    JsonObject pools = new JsonObject();
    List<Future<JsonObject>> answers =
        proxy.pools().running().keySet().stream()
            .map(
                name ->
                    Future.fromCompletionStage(
                            proxy.workers().stats(name), vertx.getOrCreateContext())
                        .map(stats -> pools.put(name, nodes(stats))))
            .toList();
    return Future.all(answers).map(all -> pools.encode());
  }

  private static JsonObject nodes(Map<Address, Map<String, String>> stats) {
    JsonObject nodes = new JsonObject();
    stats.forEach(
        (node, said) -> {
          Long used = Longs.tryParse(said.getOrDefault("bytes", ""));
          Long limit = Longs.tryParse(said.getOrDefault("limit_maxbytes", ""));
          Long items = Longs.tryParse(said.getOrDefault("curr_items", ""));
          if (used != null && limit != null) {
            nodes.put(node.toString(), JsonObject.of("used", used, "limit", limit, "items", items));
          }
        });
    return nodes;
  }
}
