package io.tidegate.proxy.control;

import com.google.common.collect.Maps;
import io.tidegate.config.Address;
import io.tidegate.config.Version;
import io.tidegate.proxy.metrics.ClientCount;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.protocol.Decoder;
import io.tidegate.proxy.protocol.Verb;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** The figures of the {@code stats} command that are the proxy's rather than its nodes'. */
record OwnStatistics(Proxy proxy) implements Function<String, Map<String, String>> {
  @Override
  public Map<String, String> apply(String group) {
    Map<String, Object> figures = new LinkedHashMap<>();
    if (group.isEmpty()) {
      process(figures);
      commands(figures);
    } else if (group.equals("settings")) {
      figures.put("maxconns", proxy.config().limits().maxConnections());
      figures.put(
          "tcpport",
          proxy.listening().stream()
              .mapToInt(Address::port)
              .filter(port -> port > 0)
              .findFirst()
              .orElse(0));
      figures.put("inter", "NULL");
      figures.put("domain_socket", "NULL");
      figures.put("num_threads", proxy.config().threads());
      figures.put("flush_enabled", proxy.config().flushAll() ? "yes" : "no");
    }
    return Maps.transformValues(figures, String::valueOf);
  }

  private void process(Map<String, Object> figures) {
    Tally<ClientCount> clients = proxy.workers().clients();
    figures.put("pid", ProcessHandle.current().pid());
    figures.put("uptime", proxy.uptime().toSeconds());
    figures.put("time", Instant.now().getEpochSecond());
    figures.put("version", Decoder.VERSION);
    figures.put("tidegate_version", Version.current());
    figures.put("threads", proxy.config().threads());
    figures.put("max_connections", proxy.config().limits().maxConnections());
    figures.put("curr_connections", proxy.connections());
    figures.put("total_connections", clients.get(ClientCount.ACCEPTED));
    figures.put("rejected_connections", clients.get(ClientCount.REJECTED));
    figures.put("bytes_read", clients.get(ClientCount.READ_BYTES));
    figures.put("bytes_written", clients.get(ClientCount.WRITTEN_BYTES));
  }

  /** The nodes' own counts include claims, refills and second rounds, which no client asked for. */
  private void commands(Map<String, Object> figures) {
    Tally<PoolCount> all =
        proxy.pools().running().keySet().stream()
            .map(proxy.workers()::pool)
            .reduce(PoolCount.tally(), Tally::plus);
    figures.put("cmd_get", all.get(PoolCount.HITS) + all.get(PoolCount.MISSES));
    figures.put("get_hits", all.get(PoolCount.HITS));
    figures.put("get_misses", all.get(PoolCount.MISSES));
    figures.put(
        "cmd_set",
        Stream.of(Verb.values())
            .filter(Verb::stores)
            .mapToLong(verb -> PoolCount.latency(all, verb).count())
            .sum());
  }
}
