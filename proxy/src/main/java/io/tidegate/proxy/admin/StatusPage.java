package io.tidegate.proxy.admin;

import io.tidegate.config.Address;
import io.tidegate.config.Server;
import io.tidegate.config.Version;
import io.tidegate.migrator.PoolStatus;
import io.tidegate.migrator.tune.TuningStatus;
import io.tidegate.proxy.control.Proxy;
import io.tidegate.proxy.control.RunningPool;
import io.tidegate.proxy.control.Workers;
import io.tidegate.proxy.discovery.Discovery;
import io.tidegate.proxy.metrics.Histogram;
import io.tidegate.proxy.metrics.NodeCount;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.proxy.security.Keyring;
import io.tidegate.view.View;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code /api/status}. Its fields are part of the contract: add to them, never rename. */
final class StatusPage {
  private StatusPage() {}

  static JsonObject render(Proxy proxy) {
    // First, so that what follows is no older than a "pending" of false.
    boolean pending = proxy.isPending();
    JsonObject config =
        new JsonObject()
            .put("file", proxy.file().toString())
            .put("error", proxy.error())
            .put("pending", pending)
            .put("restart_needed", new JsonArray(proxy.restartNeeded()));
    JsonObject pools = new JsonObject();
    proxy
        .pools()
        .running()
        .forEach(
            (name, pool) ->
                pools.put(
                    name,
                    pool(pool, proxy.workers())
                        .put("discovery", discovery(proxy.pools().discoveries().of(name)))));
    return new JsonObject()
        .put("version", Version.current())
        .put("uptime_seconds", proxy.uptime().toSeconds())
        .put("ready", proxy.isReady())
        .put("not_ready", proxy.notReady())
        .put("listen", texts(proxy.listening()))
        .put("connections", proxy.connections())
        .put("config", config)
        .put("cluster", ClusterPage.render(proxy.clustering()))
        .put("certificates", certificates(proxy.pools().keyring()))
        .put("pools", pools);
  }

  private static JsonArray certificates(Keyring keyring) {
    JsonArray certificates = new JsonArray();
    for (Keyring.Entry entry : keyring.entries()) {
      certificates.add(
          new JsonObject()
              .put("file", entry.name())
              .put("expires", Objects.toString(entry.loaded().expires(), null))
              .put("error", entry.error()));
    }
    return certificates;
  }

  private static @Nullable JsonObject discovery(@Nullable Discovery discovery) {
    if (discovery == null) {
      return null;
    }
    Discovery.Status status = discovery.status();
    return new JsonObject()
        .put("source", status.source())
        .put("error", status.error())
        .put("pending", texts(status.pending()));
  }

  static JsonArray texts(Collection<?> values) {
    return new JsonArray(values.stream().map(String::valueOf).toList());
  }

  private static JsonObject pool(RunningPool pool, Workers workers) {
    PoolStatus status = pool.status();
    View view = pool.view();
    TuningStatus tuning = pool.tuning();
    Map<Address, Server> servers = new HashMap<>();
    Stream.of(
            pool.config().servers(),
            pool.target().servers(),
            view.from().spec().servers(),
            view.to().spec().servers())
        .flatMap(List::stream)
        .forEach(server -> servers.put(server.address(), server));
    String name = pool.config().name();
    Tally<PoolCount> tally = workers.pool(name);
    Histogram latency = new Histogram();
    Stream.of(Verb.values()).forEach(verb -> latency.add(PoolCount.latency(tally, verb)));
    JsonArray nodes = new JsonArray();
    for (PoolStatus.Node node : status.nodes()) {
      Server server = servers.getOrDefault(node.address(), Server.at(node.address()));
      nodes.add(
          new JsonObject()
              .put("address", node.address().toString())
              .put("name", server.name())
              .put("weight", server.weight())
              .put("host", server.host())
              .put("keys", workers.node(name, node.address()).get(NodeCount.KEYS))
              .put("state", node.state().label())
              .mergeIn(tuning.server(node.address())));
    }
    return new JsonObject()
        .put("epoch", status.epoch())
        .put("phase", status.phase().label())
        .put("placement", view.to().spec().placement().name().toLowerCase(Locale.ROOT))
        .put("replicas", view.to().spec().replicas())
        .put("settled", status.settled())
        .put("config_differs", pool.differs())
        .put("config_refused", pool.isRefused())
        .put("note", status.note())
        .put("transition", transition(status.transition()))
        .put("servers", nodes)
        .put("retired", texts(status.retired()))
        .put("sampled", pool.config().tuning().samples())
        .put("hot_keys", tuning.hotKeys())
        .put("cachelets_moved", view.to().spec().overrides().moves().size())
        .put("parked", texts(view.to().spec().overrides().parked()))
        .put("autoscale", tuning.autoscale())
        .put("curve", tuning.curve())
        .put("decisions", tuning.decisions())
        .put("commands", latency.count())
        .put("errors", tally.get(PoolCount.ERRORS))
        .put("latency", buckets(latency))
        .put("hits", tally.get(PoolCount.HITS))
        .put("misses", tally.get(PoolCount.MISSES));
  }

  /** Upper bounds in seconds, and a count for each. One more count is of the rest. */
  private static JsonObject buckets(Histogram histogram) {
    JsonArray bounds = new JsonArray();
    JsonArray counts = new JsonArray();
    for (int bucket = 0; bucket < Histogram.BOUNDED; bucket++) {
      bounds.add(Histogram.upperBoundSeconds(bucket));
      counts.add(histogram.count(bucket));
    }
    return JsonObject.of(
        "bounds", bounds, "counts", counts.add(histogram.count(Histogram.BOUNDED)));
  }

  private static @Nullable JsonObject transition(PoolStatus.@Nullable Progress progress) {
    if (progress == null) {
      return null;
    }
    return new JsonObject()
        .put("done", progress.done())
        .put("total", progress.total())
        .put("progress", progress.fraction())
        .put("seconds_left", progress.secondsLeft() < 0 ? null : progress.secondsLeft());
  }
}
