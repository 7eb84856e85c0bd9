package io.tidegate.proxy.admin;

import io.tidegate.proxy.control.Clustering;
import io.tidegate.view.cluster.Roster;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The {@code cluster} part of {@code /api/status}. */
final class ClusterPage {
  private ClusterPage() {}

  static JsonObject render(@Nullable Clustering clustering) {
    if (clustering == null) {
      return JsonObject.of("members", new JsonArray());
    }
    List<Roster.Proxy> proxies = clustering.roster().proxies();
    List<String> members =
        proxies.stream().filter(Roster.Proxy::isMember).map(Roster.Proxy::name).toList();
    return new JsonObject()
        .put("name", clustering.config().name())
        .put("self", clustering.name())
        .put("quorum", clustering.config().quorum())
        .put("members", new JsonArray(members))
        .put("members_in_reach", clustering.membersInReach())
        .put(
            "coordinator",
            proxies.stream()
                .filter(Roster.Proxy::leads)
                .map(Roster.Proxy::name)
                .findFirst()
                .orElse(null))
        .put("proxies", new JsonArray(proxies.stream().map(ClusterPage::proxy).toList()));
  }

  private static JsonObject proxy(Roster.Proxy proxy) {
    JsonObject pools = new JsonObject();
    for (Roster.Pool pool : proxy.pools()) {
      pools.put(
          pool.name(), JsonObject.of("epoch", pool.epoch(), "config_differs", pool.differs()));
    }
    String role = proxy.isMember() ? "member" : "client";
    return JsonObject.of(
        "name", proxy.name(), "role", proxy.leads() ? "coordinator" : role, "pools", pools);
  }
}
