package io.tidegate.proxy.cli;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.DiscoveryConfig;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Printable;
import io.tidegate.config.RouteConfig;
import io.tidegate.config.Target;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "check", description = "Validate a config file, and say what it sets up.")
final class CheckCommand extends Subcommand {
  @Parameters(paramLabel = "FILE", description = "The config, in YAML or JSON.")
  private @Nullable Path file;

  @Override
  void run() throws ConfigException {
    Config config = ConfigReader.read(requireNonNull(file));
    print(file + ": OK");
    print(
        "  listen "
            + config.listen().stream().map(Address::toString).collect(Collectors.joining(", "))
            + "; admin "
            + config.admin());
    for (PoolConfig pool : config.pools().values()) {
      print(
          "  pool %s: %s, %s, %s, timeout %dms; %s"
              .formatted(
                  pool.name(),
                  serversOf(pool),
                  Figures.count(pool.replicas(), "replica"),
                  pool.placement().name().toLowerCase(Locale.ROOT),
                  pool.timeout().toMillis(),
                  keysOf(pool, config.routes())));
    }
    for (RouteConfig route : config.routes()) {
      if (!(route.target() instanceof Target.Pool)) {
        print("  route " + route.prefix() + "*: " + route.target().describe());
      }
    }
    if (config.routes().stream().noneMatch(route -> route.prefix().isEmpty())) {
      print("  no route has the prefix \"\", so other keys have no pool");
    }
  }

  /** A check asks nobody, so that it passes or fails the same anywhere. */
  private static String serversOf(PoolConfig pool) {
    DiscoveryConfig discovery = pool.discovery();
    return discovery == null
        ? Figures.count(pool.servers().size(), "server")
        : "servers from " + discovery.source();
  }

  private static String keysOf(PoolConfig pool, List<RouteConfig> routes) {
    String others = routes.size() == 1 ? "all keys" : "all other keys";
    String keys =
        routes.stream()
            .filter(route -> route.target().pools().contains(pool.name()))
            .map(route -> route.prefix().isEmpty() ? others : route.prefix() + "*")
            .collect(Collectors.joining(", "));
    return keys.isEmpty() ? "no route leads here" : "gets " + keys;
  }

  private void print(String line) {
    out().println(Printable.escape(line));
  }
}
