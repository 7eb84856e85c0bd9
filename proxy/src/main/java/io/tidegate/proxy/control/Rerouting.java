package io.tidegate.proxy.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.RouteConfig;
import io.tidegate.config.Target;
import io.tidegate.proxy.route.Prefixes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A change of routes, and what each pool must forget before it takes effect. It is plain data, so
 * that a cluster's coordinator can be told.
 *
 * @param old the routes, longest prefix first; likewise {@code next}
 */
record Rerouting(List<Reach> old, List<Reach> next) {
  /**
   * The pools that a route's keys may be sent to.
   *
   * @param prefix its bytes, one a character
   */
  record Reach(String prefix, List<Holding> holdings) {
    Reach renaming(String from, String to) {
      return new Reach(prefix, holdings.stream().map(held -> held.renaming(from, to)).toList());
    }
  }

  /**
   * How a pool holds a route's keys.
   *
   * @param fresh whether every write reaches it
   * @param split whether it may hold manifests of split values
   */
  record Holding(String pool, boolean fresh, boolean split) {
    boolean canServeAs(Holding wanted) {
      return (fresh || !wanted.fresh) && (!split || wanted.split);
    }

    Holding renaming(String from, String to) {
      return pool.equals(from) ? new Holding(to, fresh, split) : this;
    }
  }

  static Rerouting between(Prefixes old, Prefixes next) {
    return new Rerouting(reaches(old), reaches(next));
  }

  static List<Reach> reaches(Prefixes prefixes) {
    return prefixes.routes().stream().map(Rerouting::reach).toList();
  }

  /** The same change, had the old routes called one of their pools by another name. */
  Rerouting renaming(String from, String to) {
    return new Rerouting(old.stream().map(route -> route.renaming(from, to)).toList(), next);
  }

  /** What the pools can be trusted to hold, whichever of the two sets of routes has been used. */
  List<Reach> common() {
    return Stream.concat(old.stream(), next.stream())
        .map(Reach::prefix)
        .distinct()
        .sorted(Comparator.comparingInt(String::length).reversed())
        .map(prefix -> new Reach(prefix, common(prefix)))
        .toList();
  }

  private List<Holding> common(String key) {
    List<Holding> common = new ArrayList<>();
    for (Holding had : holdings(old, key).toList()) {
      holdings(next, key)
          .filter(now -> now.pool().equals(had.pool()))
          .map(now -> new Holding(now.pool(), had.fresh && now.fresh, had.split || now.split))
          .forEach(common::add);
    }
    return common;
  }

  /** Every key is routed as one of the prefixes is, so comparing those finds all that change. */
  Set<String> gainers() {
    Set<String> gainers = new LinkedHashSet<>();
    for (Reach route : Stream.concat(old.stream(), next.stream()).toList()) {
      byte[] key = route.prefix().getBytes(ISO_8859_1);
      holdings(next, route.prefix())
          .map(Holding::pool)
          .filter(pool -> isSuspect(key, pool, pool::equals))
          .forEach(gainers::add);
    }
    return gainers;
  }

  /**
   * Whether the pool will get the key, and what it holds of it can't be served: because it did not
   * get the key before, or missed writes, or holds a manifest that will no longer be understood.
   *
   * @param samePlace whether a pool of the old routes kept the key on the nodes where this one will
   */
  boolean isSuspect(byte[] key, String pool, Predicate<String> samePlace) {
    String text = new String(key, ISO_8859_1);
    return holdings(next, text)
        .filter(wanted -> wanted.pool().equals(pool))
        .anyMatch(
            wanted ->
                holdings(old, text)
                    .noneMatch(had -> had.canServeAs(wanted) && samePlace.test(had.pool())));
  }

  private static Stream<Holding> holdings(List<Reach> routes, String key) {
    return routes.stream()
        .filter(route -> key.startsWith(route.prefix()))
        .limit(1)
        .flatMap(route -> route.holdings().stream());
  }

  private static Reach reach(RouteConfig route) {
    Target target = route.target();
    return new Reach(
        new String(route.prefix().getBytes(UTF_8), ISO_8859_1),
        target.pools().stream()
            .map(pool -> new Holding(pool, target.keepsFresh(pool), target.splitsIn(pool)))
            .toList());
  }
}
