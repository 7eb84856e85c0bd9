package io.tidegate.proxy.route.policy;

import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.route.Route;
import java.util.function.Consumer;

/** Makes sure that a second pool will not serve a key's present value. */
final class Invalidation {
  private Invalidation() {}

  /**
   * Deletes the key and passes on the outcome, or else the error that left the value in doubt.
   * Nodes that are down will do: the pool has noted the key, and purges it before they return.
   */
  static void run(Route route, byte[] key, Reply outcome, Consumer<Reply> replier) {
    repeating(
        route,
        Request.delete(key),
        reply ->
            replier.accept(
                reply.isOk() || reply.isMiss() || PoolRoute.isAllDown(reply) ? outcome : reply));
  }

  /**
   * Runs a command that may safely run twice, and again if no answer came. By then its node either
   * answers or has left the view.
   */
  static void repeating(Route route, Request request, Consumer<Reply> replier) {
    route.run(
        request,
        reply -> {
          if (reply.isFailed() && !PoolRoute.isAllDown(reply)) {
            route.run(request, replier);
          } else {
            replier.accept(reply);
          }
        });
  }

  /** Runs any mutation, {@link #repeating} it if it is a plain set or delete. */
  static void mutate(Route route, Request request, Consumer<Reply> replier) {
    if (!request.hasCas() && (request.verb() == Verb.SET || request.verb() == Verb.DELETE)) {
      repeating(route, request, replier);
    } else {
      route.run(request, replier);
    }
  }
}
