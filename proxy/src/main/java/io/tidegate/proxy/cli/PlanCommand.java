package io.tidegate.proxy.cli;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.AutoscaleConfig;
import io.tidegate.config.BalanceConfig;
import io.tidegate.config.Config;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.DiscoveryConfig;
import io.tidegate.config.HashKind;
import io.tidegate.config.HashTag;
import io.tidegate.config.LoopMode;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.config.TransitionConfig;
import io.tidegate.config.TuningConfig;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "plan", description = "Show what applying a config would move. Changes nothing.")
final class PlanCommand extends Subcommand {
  @Mixin private final AdminOptions admin = new AdminOptions();

  @Parameters(
      paramLabel = "FILE",
      description = "The config to try: a copy, since the proxy applies its own file on save.")
  private @Nullable Path file;

  @Override
  void run() throws ConfigException {
    Config config = ConfigReader.read(requireNonNull(file));
    JsonObject pools = new JsonObject();
    config.pools().forEach((name, pool) -> pools.put(name, describe(pool)));
    Reply plan = admin.client().post("/api/plan", JsonObject.of("pools", pools), "pools");
    if (admin.json) {
      out().println(plan.pretty());
    } else {
      plan.named("pools").forEach(this::show);
    }
  }

  private static JsonArray describe(List<Server> listed) {
    JsonArray servers = new JsonArray();
    for (Server server : listed) {
      servers.add(
          JsonObject.of(
              "address",
              server.address().toString(),
              "name",
              server.name(),
              "weight",
              server.weight(),
              "host",
              server.host()));
    }
    return servers;
  }

  private static JsonObject describe(PoolConfig pool) {
    HashTag tag = pool.hashTag();
    DiscoveryConfig found = pool.discovery();
    JsonObject source =
        found == null
            ? JsonObject.of("servers", describe(pool.servers()))
            : JsonObject.of(
                "discovery",
                JsonObject.of(
                    found.kind().key(), found.address().toString(), "ipv6", found.ipv6()));
    HashKind hash = pool.hash();
    if (hash != null) {
      source.put("hash", hash.name().toLowerCase(Locale.ROOT));
    }
    return source
        .put("placement", pool.placement().name().toLowerCase(Locale.ROOT))
        .put("replicas", pool.replicas())
        .put("hash_tag", tag == null ? null : "" + tag.opener() + tag.closer())
        .put("copies", pool.copies().name().toLowerCase(Locale.ROOT))
        .put("transition", describe(pool.transition()))
        .mergeIn(describe(pool.tuning()));
  }

  private static JsonObject describe(TransitionConfig transition) {
    return JsonObject.of(
        "rate", transition.rate(), "max_duration", transition.maxDuration().toMillis() + "ms");
  }

  /** As much as decides which of the loops' changes to the layout would stay. */
  private static JsonObject describe(TuningConfig tuning) {
    BalanceConfig balance = tuning.balance();
    AutoscaleConfig autoscale = tuning.autoscale();
    JsonObject loops =
        JsonObject.of("hot_keys", word(balance.hotKeys()), "cachelets", word(balance.cachelets()));
    JsonObject scaling = JsonObject.of("mode", word(autoscale.mode()));
    if (autoscale.mode() != LoopMode.OFF) {
      scaling.put("database_rate", autoscale.databaseRate());
      scaling.put("standby", describe(autoscale.standby()));
    }
    return JsonObject.of("balance", loops, "autoscale", scaling);
  }

  private static String word(LoopMode mode) {
    return mode == LoopMode.ADVISE ? "advise" : String.valueOf(mode == LoopMode.ON);
  }

  private void show(String name, Reply pool) {
    String change =
        switch (pool.text("change")) {
          case "none" -> "no change";
          case "new" -> "added";
          case "removed" -> "removed";
          default ->
              "%s of the keys move: about %s, %s, in %s"
                  .formatted(
                      Figures.percent(pool.number("share")),
                      Figures.count(pool.number("items"), "item"),
                      Figures.bytes(pool.number("bytes")),
                      Figures.time(pool.number("seconds")));
        };
    out().println("Pool " + name + ": " + change);
    List<Reply> ranked = pool.objects("retire");
    if (!ranked.isEmpty()) {
      Table table = new Table("NODE", "SCORE");
      ranked.forEach(
          node ->
              table.row(
                  node.text("address"), String.format(Locale.ROOT, "%.2f", node.number("score"))));
      out().println("  Cheapest to retire, coldest first:");
      table.lines("    ").forEach(out()::println);
    }
    pool.texts("warnings").forEach(warning -> out().println("  Warning: " + warning));
  }
}
