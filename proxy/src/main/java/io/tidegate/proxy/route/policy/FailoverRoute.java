package io.tidegate.proxy.route.policy;

import io.tidegate.config.Target;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Rewrites;
import io.tidegate.proxy.route.Loop;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.route.Route;
import java.util.function.Consumer;

/**
 * Serves the keys of failed nodes from a gutter, where items get a short life, so that the database
 * is spared while the nodes are away.
 *
 * <p>A read goes to the gutter if no node answered. A mutation goes there only once the key's nodes
 * have left the view: then it has certainly not run, and they will be purged of the key. Every
 * other mutation deletes the key in the gutter before it is acknowledged, so that the next outage
 * finds nothing older there. Without that, a value may be stale for as long as the TTL cap.
 */
final class FailoverRoute implements Route {
  private final Route inner;
  private final Route gutter;
  private final Target.Failover settings;
  private final Loop loop;
  private final Runnable counter;

  FailoverRoute(Route inner, Route gutter, Target.Failover settings, Loop loop, Runnable counter) {
    this.inner = inner;
    this.gutter = gutter;
    this.settings = settings;
    this.loop = loop;
    this.counter = counter;
  }

  @Override
  public void read(Lookup lookup) {
    inner.read(new FirstTry(lookup, settings.onMiss(), this::readGutter, Lookup::answer));
  }

  private void readGutter(Lookup rest) {
    for (int i = 0; i < rest.size(); i++) {
      counter.run();
    }
    gutter.read(rest);
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    Invalidation.mutate(
        inner,
        request,
        reply -> {
          if (failsOver(request, reply)) {
            counter.run();
            gutter.run(Rewrites.capped(request, settings.maxTtl(), loop.unixSeconds()), replier);
          } else if (request.mutates() && settings.invalidate()) {
            Invalidation.run(gutter, request.key(), reply, replier);
          } else {
            replier.accept(reply);
          }
        });
  }

  private boolean failsOver(Request request, Reply reply) {
    return request.mutates()
        ? PoolRoute.isAllDown(reply)
        : reply.isFailed() || (reply.isMiss() && settings.onMiss());
  }
}
