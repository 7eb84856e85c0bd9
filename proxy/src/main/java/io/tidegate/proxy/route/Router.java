package io.tidegate.proxy.route;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.PoolConfig;
import io.tidegate.config.RouteConfig;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One event loop's way into the pools: the longest prefix wins, and a multi-get is split by route.
 * The prefixes are read from one shared place for each request, so that a change takes effect on
 * all loops at the same instant.
 */
public final class Router implements Route {
  private static final Reply NO_ROUTE = Reply.failed("no route matches this key");

  private static final Route NOWHERE =
      new Route() {
        @Override
        public void read(Lookup lookup) {
          for (int i = 0; i < lookup.size(); i++) {
            lookup.fail(i);
          }
        }

        @Override
        public void run(Request request, Consumer<Reply> replier) {
          replier.accept(NO_ROUTE);
        }
      };

  private final Loop loop;
  private final Supplier<Prefixes> shared;
  private final Map<String, PoolRoute> pools = new LinkedHashMap<>();
  private @Nullable Prefixes prefixes;
  private Route[] routes = {};
  private long generation;
  private boolean keepsOrder = true;

  /** A pool must be added to every loop before the prefixes name it. */
  public Router(Loop loop, Supplier<Prefixes> shared) {
    this.loop = loop;
    this.shared = shared;
  }

  public void add(String name, PoolRoute pool) {
    pools.put(name, pool);
    pool.whenOrdered(this::changed);
    changed();
  }

  public void remove(String name) {
    pools.remove(name);
    changed();
  }

  /** Installs a view on one of the pools; see {@link PoolRoute#install}. */
  public CompletableFuture<Void> install(PoolRoute pool, View view, PoolConfig config) {
    CompletableFuture<Void> barrier = pool.install(view, config);
    changed();
    return barrier;
  }

  public Collection<PoolRoute> pools() {
    return pools.values();
  }

  /**
   * A number that stays the same for as long as commands on one key are sure to take effect in the
   * order they are given to this router, or -1 if they are not.
   */
  public long ordering() {
    current();
    return keepsOrder ? generation : -1;
  }

  @Override
  public void read(Lookup lookup) {
    Prefixes table = current();
    int first = table.match(lookup.key(0));
    for (int i = 1; i < lookup.size(); i++) {
      if (table.match(lookup.key(i)) != first) {
        split(lookup, table);
        return;
      }
    }
    routes[first].read(lookup);
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    int route = current().match(request.key());
    routes[route].run(request, replier);
  }

  /** Flushes every pool, and answers with the first error if there is one. */
  public void flushAll(int delay, Consumer<Reply> replier) {
    if (delay == 0 && current().takesSteps()) {
      // Meanwhile a value may be copied from a pool that is still full to one that is empty
      // already.
      flushOnce(0, first -> flushOnce(0, second -> replier.accept(first.isOk() ? second : first)));
    } else {
      flushOnce(delay, replier);
    }
  }

  private void flushOnce(int delay, Consumer<Reply> replier) {
    List<PoolRoute> all = List.copyOf(pools.values());
    List<Reply> replies = new ArrayList<>();
    for (PoolRoute pool : all) {
      pool.flushAll(
          delay,
          reply -> {
            replies.add(reply);
            if (replies.size() == all.size()) {
              replier.accept(replies.stream().filter(r -> !r.isOk()).findFirst().orElse(Reply.OK));
            }
          });
    }
  }

  private void split(Lookup lookup, Prefixes table) {
    Route[] targets = routes;
    IntStream.range(0, lookup.size())
        .boxed()
        .collect(Collectors.groupingBy(i -> table.match(lookup.key(i))))
        .forEach((route, indices) -> targets[route].read(new Part(lookup, indices)));
  }

  private Prefixes current() {
    Prefixes latest = shared.get();
    if (!latest.equals(prefixes)) {
      prefixes = latest;
      routes =
          Stream.concat(
                  latest.routes().stream().map(route -> build(route, latest.composer())),
                  Stream.of(NOWHERE))
              .toArray(Route[]::new);
      changed();
    }
    return latest;
  }

  private Route build(RouteConfig route, Composer composer) {
    Route pool = composer.compose(route, name -> requireNonNull(pools.get(name)), loop);
    boolean limited = route.enough() < 1 || route.deadline() != null;
    return limited ? new LimitRoute(pool, loop, route.enough(), route.deadline()) : pool;
  }

  private void changed() {
    generation++;
    keepsOrder =
        (prefixes == null || !prefixes.takesSteps())
            && pools.values().stream().allMatch(PoolRoute::keepsOrder);
  }
}
