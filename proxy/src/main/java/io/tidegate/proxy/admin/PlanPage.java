package io.tidegate.proxy.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Sets;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.DiscoveryConfig;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Plan;
import io.tidegate.proxy.control.Pools;
import io.tidegate.proxy.control.RunningPool;
import io.tidegate.view.Layout;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * {@code /api/plan}: what a change of the pools would move. The body is the {@code pools} block of
 * a config in JSON, so it is validated as one. No name in it is looked up, so a new node is
 * contacted only if it is a Unix socket, or on a host that the proxy already uses.
 */
final class PlanPage {
  private PlanPage() {}

  static CompletableFuture<JsonObject> render(Pools pools, Buffer body) {
    Map<String, PoolConfig> proposed = parse(body);
    Map<String, RunningPool> running = pools.running();
    Map<String, CompletableFuture<JsonObject>> plans = new LinkedHashMap<>();
    for (String name : Sets.union(proposed.keySet(), running.keySet())) {
      RunningPool pool = running.get(name);
      PoolConfig next = proposed.get(name);
      if (pool == null || next == null) {
        Plan nothing = new Plan(0, 0, 0, 0, List.of(), List.of());
        plans.put(
            name,
            CompletableFuture.completedFuture(describe(pool == null ? "new" : "removed", nothing)));
      } else {
        DiscoveryConfig source = next.discovery();
        next = source == null ? next : next.withServers(pool.config().servers());
        Layout.Spec target = Layout.Spec.of(next, pool.view().to().spec().overrides());
        String change =
            target.equals(pool.view().to().spec().skipping(Set.of())) ? "none" : "resize";
        plans.put(
            name,
            pool.plan(target, Plan.Terms.of(next))
                .thenApply(plan -> warnOfSource(describe(change, plan), source, pool.config())));
      }
    }
    return CompletableFuture.allOf(plans.values().toArray(CompletableFuture[]::new))
        .thenApply(
            done -> {
              JsonObject described = new JsonObject();
              plans.forEach((name, plan) -> described.put(name, plan.join()));
              return JsonObject.of("pools", described);
            });
  }

  /** A source that a request names is never asked, so the plan is for the present servers. */
  private static JsonObject warnOfSource(
      JsonObject plan, @Nullable DiscoveryConfig proposed, PoolConfig running) {
    DiscoveryConfig current = running.discovery();
    if (proposed != null && (current == null || !current.source().equals(proposed.source()))) {
      String warning = proposed.source() + " was not asked; this assumes the present servers";
      JsonArray warnings = new JsonArray().add(warning).addAll(plan.getJsonArray("warnings"));
      plan.put("warnings", warnings);
    }
    return plan;
  }

  private static Map<String, PoolConfig> parse(Buffer body) {
    try {
      return ConfigReader.parsePools(body.toString(UTF_8), "the request");
    } catch (ConfigException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  private static JsonObject describe(String change, Plan plan) {
    JsonArray ranked = new JsonArray();
    for (Plan.Node node : plan.nodes()) {
      ranked.add(
          JsonObject.of(
              "address",
              node.address().toString(),
              "score",
              node.score(),
              "items",
              node.items(),
              "bytes",
              node.bytes()));
    }
    return new JsonObject()
        .put("change", change)
        .put("share", plan.share())
        .put("items", plan.items())
        .put("bytes", plan.bytes())
        .put("seconds", plan.seconds())
        .put("retire", ranked)
        .put("warnings", new JsonArray(plan.warnings()));
  }
}
