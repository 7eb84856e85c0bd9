package io.tidegate.proxy.route.policy;

import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.route.PoolClaims;
import io.tidegate.proxy.route.PoolRoute;
import io.tidegate.proxy.route.Route;
import java.util.function.Consumer;

/**
 * Serves a new pool, and fills it from an old one as keys are used.
 *
 * <p>A read that misses tries the old pool, and settles what it finds: copies it under a claim. A
 * mutation settles its key, deletes it in the old pool, and then commits in the new. So while the
 * old pool holds a key, no mutation of it has been committed, and the old value is fresh.
 */
final class WarmRoute implements Route {
  private final Route inner;
  private final Route old;
  private final PoolClaims claims;
  private final Background background;

  WarmRoute(Route inner, Route old, PoolClaims claims, Background background) {
    this.inner = inner;
    this.old = old;
    this.claims = claims;
    this.background = background;
  }

  @Override
  public void read(Lookup lookup) {
    inner.read(new FirstTry(lookup, true, old::read, this::foundOld));
  }

  private void foundOld(Lookup lookup, int index, Item item) {
    byte[] key = lookup.key(index);
    if (lookup.wantsCas()) {
      // Only the new pool's token is of use.
      claims.settle(
          key,
          () ->
              inner.run(
                  Request.get(key),
                  moved ->
                      lookup.answer(
                          index,
                          moved.isOk()
                              ? new Item(moved.flags(), moved.cas(), moved.value())
                              : null)));
      return;
    }
    int size = item.value().length;
    if (background.admit(size)) {
      claims.offer(key, () -> background.finished(size));
    }
    lookup.answer(index, item);
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    if (request.mutates()) {
      settle(request.key(), () -> commit(request, replier));
      return;
    }
    inner.run(
        request,
        reply -> {
          if (reply.isMiss()) {
            settle(request.key(), () -> inner.run(request, replier));
          } else {
            replier.accept(reply);
          }
        });
  }

  private void settle(byte[] key, Runnable then) {
    old.run(
        Request.get(key),
        found -> {
          if (found.isOk()) {
            claims.settle(key, then);
          } else {
            then.run();
          }
        });
  }

  private void commit(Request request, Consumer<Reply> replier) {
    Invalidation.run(
        old,
        request.key(),
        Reply.OK,
        deleted -> {
          if (deleted.isOk()) {
            claims.commit(request, reply -> committed(request, reply, replier));
          } else {
            replier.accept(deleted);
          }
        });
  }

  /** A commit looks first. If nobody is there to ask, the pool has yet to note the key. */
  private void committed(Request request, Reply reply, Consumer<Reply> replier) {
    if (PoolRoute.isAllDown(reply)) {
      Invalidation.run(inner, request.key(), reply, replier);
    } else {
      replier.accept(reply);
    }
  }
}
