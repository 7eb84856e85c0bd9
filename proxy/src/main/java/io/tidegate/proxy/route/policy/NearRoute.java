package io.tidegate.proxy.route.policy;

import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.route.PoolClaims;
import io.tidegate.proxy.route.Route;
import java.util.function.Consumer;

/**
 * Keeps copies of a far pool's values in a near one (L2 and L1).
 *
 * <p>A plain get tries the near pool, then the far one, and copies what it found there in the
 * background, under a claim. A mutation runs at the far pool and then deletes the copy. So no copy
 * outlives a write by a proxy that shares the near pool; other writes are seen when the copy
 * expires. Reads that ask for what a copy lacks, such as a CAS token, use the far pool.
 */
final class NearRoute implements Route {
  private final Route near;
  private final Route far;
  private final PoolClaims claims;
  private final Background background;

  NearRoute(Route near, Route far, PoolClaims claims, Background background) {
    this.near = near;
    this.far = far;
    this.claims = claims;
    this.background = background;
  }

  @Override
  public void read(Lookup lookup) {
    if (lookup.wantsCas()) {
      far.read(lookup);
    } else {
      near.read(new FirstTry(lookup, true, far::read, this::foundFar));
    }
  }

  private void foundFar(Lookup lookup, int index, Item item) {
    copy(lookup.key(index), item.value().length);
    lookup.answer(index, item);
  }

  private void copy(byte[] key, int size) {
    if (background.admit(size)) {
      claims.offer(key, () -> background.finished(size));
    }
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    if (request.mutates()) {
      far.run(request, reply -> Invalidation.run(near, request.key(), reply, replier));
    } else if (request.suitsCopy()) {
      near.run(
          request,
          reply -> {
            if (reply.isOk()) {
              replier.accept(reply);
            } else {
              askFar(request, replier);
            }
          });
    } else {
      far.run(request, replier);
    }
  }

  private void askFar(Request request, Consumer<Reply> replier) {
    far.run(
        request,
        reply -> {
          if (reply.value().length > 0 && !reply.isProvisional()) {
            copy(request.key(), reply.value().length);
          }
          replier.accept(reply);
        });
  }
}
