package io.tidegate.proxy.route;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.RouteConfig;
import io.tidegate.config.Target;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The config's routes, ready to be matched against keys. Immutable, and shared by all loops. */
public final class Prefixes {
  private final List<RouteConfig> routes;
  private final byte[][] prefixes;

  private final List<Set<String>> pools;
  private final Composer composer;
  private final boolean takesSteps;

  /** For routes that all lead straight to a pool. */
  public Prefixes(List<RouteConfig> configured) {
    this(configured, Composer.DIRECT);
  }

  public Prefixes(List<RouteConfig> configured, Composer composer) {
    this.composer = composer;
    routes =
        configured.stream()
            .sorted(Comparator.comparingInt(route -> -route.prefix().getBytes(UTF_8).length))
            .toList();
    prefixes = routes.stream().map(route -> route.prefix().getBytes(UTF_8)).toArray(byte[][]::new);
    pools = routes.stream().map(route -> route.target().pools()).toList();
    takesSteps = routes.stream().anyMatch(route -> route.target().takesSteps());
  }

  /** The routes, longest prefix first. */
  public List<RouteConfig> routes() {
    return routes;
  }

  /** Every pool that may be sent the key. */
  public Set<String> pools(byte[] key) {
    int route = match(key);
    return route < routes.size() ? pools.get(route) : Set.of();
  }

  Composer composer() {
    return composer;
  }

  /** Whether some route sends a command to several pools, or to one several times. */
  boolean takesSteps() {
    return takesSteps;
  }

  /** Where the key is routed, if anywhere. */
  public @Nullable Target target(byte[] key) {
    int route = match(key);
    return route < routes.size() ? routes.get(route).target() : null;
  }

  /** The index of the key's route, or the number of routes if none matches. */
  int match(byte[] key) {
    for (int route = 0; route < prefixes.length; route++) {
      int length = prefixes[route].length;
      if (length == 0
          || (length <= key.length && Arrays.equals(prefixes[route], 0, length, key, 0, length))) {
        return route;
      }
    }
    return prefixes.length;
  }
}
