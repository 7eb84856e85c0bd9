package io.tidegate.proxy.admin;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.tidegate.config.Version;
import io.tidegate.migrator.PoolStatus;
import io.tidegate.migrator.tune.TuningStatus;
import io.tidegate.proxy.control.Pools;
import io.tidegate.proxy.control.Proxy;
import io.tidegate.proxy.control.RunningPool;
import io.tidegate.proxy.control.Workers;
import io.tidegate.proxy.discovery.Discovery;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.metrics.Counted;
import io.tidegate.proxy.metrics.Histogram;
import io.tidegate.proxy.metrics.NodeCount;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.proxy.security.Keyring;
import io.tidegate.view.Overrides;
import io.tidegate.view.Phase;
import io.vertx.core.json.JsonObject;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * {@code /metrics}. The registry is built for each scrape from the event loops' tallies, so
 * requests pay nothing for Micrometer, and a node that is gone leaves no series behind.
 */
final class MetricsPage {
  static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Latencies commands =
      new Latencies(
          "tidegate_command_duration_seconds", "Time from routing a command to its answer");
  private final Latencies transactions =
      new Latencies(
          "tidegate_node_transaction_duration_seconds",
          "Time from queueing a command for a node to its reply");
  private final Latencies holds =
      new Latencies(
          "tidegate_hold_duration_seconds", "Time that mutations waited for a later view");

  private MetricsPage() {}

  static String render(Proxy proxy) {
    MetricsPage page = new MetricsPage();
    try {
      page.process(proxy);
      page.certificates(proxy.pools().keyring());
      page.discovery(proxy.pools());
      proxy.pools().running().forEach((name, pool) -> page.pool(name, pool, proxy.workers()));
      Stream.of(page.commands, page.transactions, page.holds)
          .forEach(page.registry.getPrometheusRegistry()::register);
      return page.registry.scrape();
    } finally {
      page.registry.close();
    }
  }

  private void process(Proxy proxy) {
    new JvmMemoryMetrics().bindTo(registry);
    new ProcessorMetrics().bindTo(registry);
    new FileDescriptorMetrics().bindTo(registry);
    Tags none = Tags.empty();
    gauge(
        "uptime.seconds",
        "Time since the proxy started",
        Tags.of("version", Version.current()),
        (double) proxy.uptime().toSeconds());
    gauge(
        "config.valid",
        "Whether the config file's last save was accepted",
        none,
        proxy.error() == null ? 1 : 0);
    gauge("client.connections", "Clients connected", none, proxy.connections());
    gauge(
        "client.buffered.bytes",
        "Bytes that clients' requests and replies hold",
        none,
        (double) proxy.bufferedBytes());
    counters("client", ClientCount.values(), proxy.workers().clients(), none);
  }

  /** Blocks that share a file share its series, which shows the worst of them. */
  private void certificates(Keyring keyring) {
    keyring.entries().stream()
        .collect(Collectors.groupingBy(Keyring.Entry::name))
        .forEach(this::certificate);
  }

  private void certificate(String file, List<Keyring.Entry> blocks) {
    Tags tags = Tags.of("file", file);
    gauge(
        "certificate.valid",
        "Whether the files as they are now are in use",
        tags,
        blocks.stream().allMatch(block -> block.error() == null) ? 1 : 0);
    blocks.stream()
        .flatMap(block -> Stream.ofNullable(block.loaded().expires()))
        .min(Instant::compareTo)
        .ifPresent(
            expires ->
                gauge(
                    "certificate.expiry.timestamp.seconds",
                    "When the certificate in use expires",
                    tags,
                    (double) expires.getEpochSecond()));
  }

  private void discovery(Pools pools) {
    for (String name : pools.running().keySet()) {
      Discovery discovery = pools.discoveries().of(name);
      if (discovery != null) {
        gauge(
            "pool.discovery.up",
            "Whether the source's last answer was usable",
            Tags.of("pool", name),
            discovery.status().error() == null ? 1 : 0);
      }
    }
  }

  private void pool(String name, RunningPool pool, Workers workers) {
    Tags tags = Tags.of("pool", name);
    Tally<PoolCount> tally = workers.pool(name);
    counters("pool", PoolCount.values(), tally, tags);
    for (Verb verb : Verb.values()) {
      Histogram latency = PoolCount.latency(tally, verb);
      if (verb == Verb.GET || latency.count() > 0) {
        commands.add(latency, "pool", name, "command", verb.label());
      }
    }
    holds.add(tally.latency(PoolCount.HELD), "pool", name);
    PoolStatus status = pool.status();
    coordinator(status, tags);
    gauge("pool.fenced", "Whether the lease on the view has lapsed", tags, pool.isFenced() ? 1 : 0);
    gauge(
        "pool.coordinating",
        "Whether this proxy runs the coordinator",
        tags,
        pool.coordinator().isPresent() ? 1 : 0);
    gauge(
        "pool.config.differs",
        "Whether the file has another layout than the cluster",
        tags,
        pool.differs() ? 1 : 0);
    tuning(pool, tags);
    for (PoolStatus.Node node : status.nodes()) {
      String address = node.address().toString();
      Tags nodeTags = tags.and("node", address);
      Tally<NodeCount> counts = workers.node(name, node.address());
      gauge(
          "node.up",
          "Whether the node is in the view",
          nodeTags,
          node.state() == PoolStatus.State.DOWN ? 0 : 1);
      counters("node", NodeCount.values(), counts, nodeTags);
      transactions.add(counts.latency(0), "pool", name, "node", address);
    }
  }

  private void tuning(RunningPool pool, Tags tags) {
    Overrides overrides = pool.view().to().spec().overrides();
    gauge("pool.hot.keys", "Keys whose reads are spread", tags, overrides.hotKeys().size());
    gauge(
        "pool.cachelets.moved", "Cachelets away from their origin", tags, overrides.moves().size());
    TuningStatus status = pool.tuning();
    for (String loop : status.counts().fieldNames()) {
      for (String outcome : List.of("acted", "advised")) {
        counter(
            "pool.decisions",
            "Decisions of the self-tuning loops",
            tags.and("loop", loop, "outcome", outcome),
            status.counts().getJsonObject(loop).getLong(outcome));
      }
    }
    JsonObject sizing = status.autoscale();
    if (sizing != null) {
      gauge(
          "pool.recommended.nodes",
          "The nodes that the autoscaler would use now",
          tags,
          sizing.getDouble("recommended_nodes"));
      gauge(
          "pool.needed.hit.ratio",
          "The hit ratio that the database needs",
          tags,
          sizing.getDouble("needed_hit_ratio"));
      gauge(
          "pool.predicted.hit.ratio",
          "The curve's hit ratio at the pool's size",
          tags,
          sizing.getDouble("predicted_hit_ratio"));
    }
  }

  private void coordinator(PoolStatus status, Tags tags) {
    gauge("pool.epoch", "The view's epoch", tags, (double) status.epoch());
    gauge(
        "pool.settled",
        "Whether the pool is stable on the config's layout",
        tags,
        status.settled() ? 1 : 0);
    for (Phase phase : Phase.values()) {
      gauge(
          "pool.phase",
          "1 for the current phase",
          tags.and("phase", phase.label()),
          status.phase() == phase ? 1 : 0);
    }
    PoolStatus.Progress progress = status.transition();
    gauge(
        "pool.transition.progress",
        "From 0 to 1; 1 when stable",
        tags,
        progress == null ? 1 : progress.fraction());
    PoolStatus.Counters counters = status.counters();
    counter("pool.items.moved", "Items moved in the background", tags, counters.itemsMoved());
    counter("pool.copies.filled", "Copies made in the background", tags, counters.copiesFilled());
    counter(
        "pool.items.purged",
        "Items deleted as possibly stale or left behind",
        tags,
        counters.itemsPurged());
    counter(
        "pool.items.evicted",
        "Items deleted to make room for hotter ones",
        tags,
        counters.itemsEvicted());
    counter(
        "pool.transitions",
        "Transitions completed, rejoins included",
        tags,
        counters.transitions());
    counter("pool.rollbacks", "Transitions dropped", tags, counters.rollbacks());
    counter("pool.failovers", "Nodes that left the view", tags, counters.failovers());
    counter("pool.rejoins", "Nodes that came back", tags, counters.rejoins());
  }

  private <C extends Enum<C> & Counted> void counters(
      String of, C[] counted, Tally<C> tally, Tags tags) {
    for (C count : counted) {
      counter(
          of + "." + count.name().toLowerCase(Locale.ROOT),
          count.description(),
          tags,
          tally.get(count));
    }
  }

  private void counter(String name, String description, Tags tags, long value) {
    Counter.builder("tidegate." + name)
        .description(description)
        .tags(tags)
        .register(registry)
        .increment((double) value);
  }

  private void gauge(String name, String description, Tags tags, double value) {
    Gauge.builder("tidegate." + name, () -> value)
        .description(description)
        .tags(tags)
        .register(registry);
  }
}
