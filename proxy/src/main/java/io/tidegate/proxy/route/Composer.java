package io.tidegate.proxy.route;

import io.tidegate.config.RouteConfig;
import java.util.function.Function;

/** Builds one event loop's route to a target. It is shared by all loops. */
public interface Composer {
  /** For routes that lead straight to a pool. */
  Composer DIRECT = (route, pools, loop) -> pools.apply(route.pool());

  Route compose(RouteConfig route, Function<String, PoolRoute> pools, Loop loop);
}
