package io.tidegate.proxy.client;

import com.google.common.primitives.Longs;
import io.tidegate.config.Address;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.route.Node;
import io.tidegate.proxy.route.Router;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The {@code stats} command: the nodes' statistics merged as if they were one memcached's, under
 * the proxy's own figures for the process, its connections and its clients' commands.
 */
public final class Statistics {
  /** Figures that describe each node rather than count something, so the largest stands for all. */
  private static final Set<String> NOT_SUMMED =
      Set.of(
          "pointer_size",
          "hash_power_level",
          "hash_is_expanding",
          "slab_reassign_running",
          "lru_crawler_running",
          "chunk_size",
          "chunks_per_page",
          "active_slabs",
          "age",
          "age_hot",
          "age_warm",
          "evicted_time");

  private final Function<String, Map<String, String>> own;

  /** Takes what gives the proxy's own figures for a group. */
  public Statistics(Function<String, Map<String, String>> own) {
    this.own = own;
  }

  void gather(String group, Router router, Consumer<Map<String, String>> then) {
    Map<Address, Node> nodes = new LinkedHashMap<>();
    router.pools().forEach(pool -> pool.nodes().forEach(node -> nodes.put(node.address(), node)));
    Map<String, String> merged = new LinkedHashMap<>();
    int[] pending = {nodes.size() + 1};
    Consumer<Reply> collect =
        reply -> {
          reply.stats().forEach((name, value) -> merge(merged, group, name, value));
          if (--pending[0] == 0) {
            merged.putAll(own.apply(group));
            then.accept(merged);
          }
        };
    nodes.values().forEach(node -> node.send(Request.stats(group), collect));
    collect.accept(Reply.OK);
  }

  private static void merge(Map<String, String> merged, String group, String name, String value) {
    String earlier = merged.putIfAbsent(name, value);
    Long left = earlier == null ? null : Longs.tryParse(earlier);
    Long right = Longs.tryParse(value);
    if (left == null || right == null || (group.equals("settings") && !name.equals("maxbytes"))) {
      return;
    }
    boolean summed = !NOT_SUMMED.contains(name.substring(name.lastIndexOf(':') + 1));
    merged.put(name, Long.toString(summed ? left + right : Math.max(left, right)));
  }
}
