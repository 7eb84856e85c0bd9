package io.tidegate.proxy.route;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.RouteConfig;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The config's routes, ready to be matched against keys. Immutable, and shared by all loops. */
public final class Prefixes {
  private final List<RouteConfig> routes;
  private final byte[][] prefixes;

  public Prefixes(List<RouteConfig> configured) {
    routes =
        configured.stream()
            .sorted(Comparator.comparingInt(route -> -route.prefix().getBytes(UTF_8).length))
            .toList();
    prefixes = routes.stream().map(route -> route.prefix().getBytes(UTF_8)).toArray(byte[][]::new);
  }

  /** The routes, longest prefix first. */
  public List<RouteConfig> routes() {
    return routes;
  }

  /** The pool that the key is routed to, if any. */
  public @Nullable String pool(byte[] key) {
    int route = match(key);
    return route < routes.size() ? routes.get(route).pool() : null;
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
