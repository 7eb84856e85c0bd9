package io.tidegate.proxy.route.policy;

import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Rewrites;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.route.Route;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * Writes to several pools. The first pool whose nodes for the key are up decides a mutation's
 * outcome, and the others then follow, all before the client is answered. One that can't follow
 * loses the key. Reads use the first pool that answers.
 *
 * <p>Two clients that write one key at once may leave the pools with different values.
 */
final class MirrorRoute implements Route {
  private final Route first;
  private final List<Route> mirrors;
  private final Route withoutFirst;

  private MirrorRoute(Route first, List<Route> mirrors) {
    this.first = first;
    this.mirrors = mirrors;
    withoutFirst = of(mirrors.get(0), mirrors.subList(1, mirrors.size()));
  }

  static Route of(Route first, List<Route> mirrors) {
    return mirrors.isEmpty() ? first : new MirrorRoute(first, mirrors);
  }

  @Override
  public void read(Lookup lookup) {
    first.read(new FirstTry(lookup, false, withoutFirst::read, Lookup::answer));
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    Invalidation.mutate(
        first,
        request,
        reply -> {
          if (request.mutates() ? PoolRoute.isAllDown(reply) : reply.isFailed()) {
            withoutFirst.run(request, replier);
          } else if (!request.mutates()
              || reply.status() == Reply.Status.EXISTS
              || (request.verb() == Verb.ADD && reply.status() == Reply.Status.NOT_STORED)) {
            replier.accept(reply);
          } else {
            Consumer<Reply> all = Gathering.of(mirrors.size(), reply, replier);
            mirrors.forEach(mirror -> follow(mirror, request, reply, all));
          }
        });
  }

  private static void follow(
      Route mirror, Request request, Reply outcome, Consumer<Reply> replier) {
    if (!outcome.isOk()) {
      Invalidation.run(mirror, request.key(), Reply.OK, replier);
      return;
    }
    Request same =
        request.verb() == Verb.ADD || request.verb() == Verb.REPLACE
            ? Request.store(
                Verb.SET, request.key(), request.flags(), request.ttl(), request.value())
            : Rewrites.withoutCas(request);
    mirror.run(
        same,
        reply -> {
          // Without the flag v, nothing shows that two counters are equal.
          boolean blind = request.verb().isArithmetic() && outcome.value().length == 0;
          boolean agrees = reply.isOk() && !blind && Arrays.equals(reply.value(), outcome.value());
          if (agrees || reply.isMiss()) {
            replier.accept(Reply.OK);
          } else {
            Invalidation.run(mirror, request.key(), Reply.OK, replier);
          }
        });
  }
}
