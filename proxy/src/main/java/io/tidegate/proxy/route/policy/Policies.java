package io.tidegate.proxy.route.policy;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.RouteConfig;
import io.tidegate.config.Target;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.route.Composer;
import io.tidegate.proxy.route.Loop;
import io.tidegate.proxy.route.PoolClaims;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.route.Route;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Turns the targets of one config into routes. Safe for any thread. */
public final class Policies implements Composer {
  /** Equal limits on one target are one limit, on whichever loops and routes they stand. */
  private final Map<Target.Rate, RateRoute.Allowances> allowances = new ConcurrentHashMap<>();

  @Override
  public Route compose(RouteConfig route, Function<String, PoolRoute> pools, Loop loop) {
    return new Assembly(route.prefix(), pools, loop).build(route.target());
  }

  private final class Assembly {
    private final String prefix;
    private final Function<String, PoolRoute> pools;
    private final Loop loop;

    Assembly(String prefix, Function<String, PoolRoute> pools, Loop loop) {
      this.prefix = prefix;
      this.pools = pools;
      this.loop = loop;
    }

    Route build(Target target) {
      PoolRoute main = pools.apply(target.mainPool());
      if (target instanceof Target.Pool) {
        return main;
      }
      Route inner = build(target.children().get(0));
      Background background = new Background(() -> main.count(PoolCount.SHED));
      if (target instanceof Target.Warm warm) {
        Route old = build(warm.old());
        return new WarmRoute(inner, old, new PoolClaims(loop, old, inner, 0), background);
      } else if (target instanceof Target.Mirror mirror) {
        return MirrorRoute.of(inner, mirror.mirrors().stream().map(this::build).toList());
      } else if (target instanceof Target.Failover failover) {
        return new FailoverRoute(
            inner, build(failover.gutter()), failover, loop, () -> main.count(PoolCount.GUTTERED));
      } else if (target instanceof Target.Near near) {
        Route copies = build(near.near());
        return new NearRoute(
            copies, inner, new PoolClaims(loop, inner, copies, near.maxTtl()), background);
      } else if (target instanceof Target.ByCommand commands) {
        Map<Target.Command, Route> exceptions = new EnumMap<>(Target.Command.class);
        commands.exceptions().forEach((command, other) -> exceptions.put(command, build(other)));
        return new CommandRoute(inner, exceptions);
      } else if (target instanceof Target.Shadow shadow) {
        return new ShadowRoute(inner, build(shadow.shadow()), shadow.share(), background);
      } else if (target instanceof Target.Split split) {
        return new SplitRoute(inner, new Pieces(inner, prefix.getBytes(UTF_8), split), loop);
      } else if (target instanceof Target.Rate rate) {
        return new RateRoute(
            inner,
            allowances.computeIfAbsent(rate, key -> RateRoute.Allowances.of(key, loop.now())),
            loop,
            () -> main.count(PoolCount.RATE_LIMITED));
      }
      return new ZoneRoute(inner, ((Target.Zone) target).zone());
    }
  }
}
