package io.tidegate.proxy.route.policy;

import com.google.common.primitives.Bytes;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Rewrites;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.proxy.route.Loop;
import io.tidegate.proxy.route.Route;
import io.tidegate.view.Claims;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Stores a value that is too large for one item as pieces, and a {@link Manifest} under its key.
 *
 * <p>Each write has pieces of its own, stored before its manifest. So the manifest alone decides
 * {@code add}, {@code cas} and {@code delete}, and no read mixes two writes. Pieces that no
 * manifest names any more are left to expire or be evicted. A value that has lost a piece reads as
 * a miss, and its manifest is removed, so that it can be added again.
 */
final class SplitRoute implements Route {
  private static final int MAX_ATTEMPTS = 1000;
  private static final Reply CONTENDED =
      Reply.error("SERVER_ERROR too much contention on this key");

  private final Route inner;
  private final Pieces pieces;
  private final Loop loop;

  SplitRoute(Route inner, Pieces pieces, Loop loop) {
    this.inner = inner;
    this.pieces = pieces;
    this.loop = loop;
  }

  @Override
  public void read(Lookup lookup) {
    inner.read(
        new Lookup(lookup.keys(), lookup) {
          @Override
          protected void answered(int index, @Nullable Item item) {
            Manifest manifest = item == null ? null : Manifest.parse(item.flags(), item.value());
            if (item == null || manifest == null) {
              lookup.answer(index, item);
              return;
            }
            long cas = item.cas();
            assemble(
                key(index),
                manifest,
                value -> lookup.answer(index, new Item(manifest.flags(), cas, value)),
                () -> lookup.answer(index, null));
          }

          @Override
          protected void failed(int index) {
            lookup.fail(index);
          }
        });
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    switch (request.verb()) {
      case SET, ADD, REPLACE -> store(request, replier);
      case APPEND, PREPEND -> extend(request, MAX_ATTEMPTS, replier);
      case GET, GAT, TOUCH -> inner.run(request, reply -> inspect(request, reply, replier));
      default -> inner.run(request, replier);
    }
  }

  private void store(Request request, Consumer<Reply> replier) {
    if (request.value().length > pieces.size()) {
      pieces.store(request, replier);
    } else {
      inner.run(request, replier);
    }
  }

  /** Takes the reply to a read or a touch, which may have been of a manifest without showing it. */
  private void inspect(Request request, Reply reply, Consumer<Reply> replier) {
    boolean flagless = request.verb() == Verb.TOUCH;
    if (!reply.isOk() || (!flagless && reply.flags() != Manifest.FLAGS)) {
      replier.accept(reply);
    } else if (reply.value().length > 0) {
      resolve(request, reply, Manifest.parse(reply.flags(), reply.value()), replier);
    } else {
      inner.run(
          Request.get(request.key()),
          item -> {
            if (flagless || (item.isOk() && item.cas() == reply.cas())) {
              resolve(request, reply, Manifest.parse(item.flags(), item.value()), replier);
            } else {
              replier.accept(Reply.MISS);
            }
          });
    }
  }

  private void resolve(
      Request request, Reply reply, @Nullable Manifest manifest, Consumer<Reply> replier) {
    if (manifest == null) {
      replier.accept(reply);
      return;
    }
    OptionalInt ttl = Rewrites.touchedTtl(request);
    Consumer<Reply> touched =
        ttl.isEmpty() ? replier : whole -> pieces.touch(manifest, ttl.getAsInt(), whole, replier);
    if (reply.value().length == 0) {
      touched.accept(Rewrites.about(reply, manifest.flags(), manifest.length()));
    } else {
      assemble(
          request.key(),
          manifest,
          value -> touched.accept(Rewrites.about(reply, manifest.flags(), value)),
          () -> replier.accept(Reply.MISS));
    }
  }

  /**
   * Appends or prepends against the CAS of what it saw, since memcached would extend a manifest.
   */
  private void extend(Request request, int attempts, Consumer<Reply> replier) {
    Consumer<Reply> compared =
        reply -> {
          if (reply.status() != Reply.Status.EXISTS && !reply.isMiss()) {
            replier.accept(reply);
          } else if (attempts > 1) {
            extend(request, attempts - 1, replier);
          } else {
            replier.accept(CONTENDED);
          }
        };
    inner.run(
        Request.get(request.key()),
        item -> {
          if (!item.isOk()) {
            replier.accept(item.isMiss() ? Reply.NOT_STORED : item);
          } else if (request.hasCas() && request.cas() != 0 && request.cas() != item.cas()) {
            replier.accept(Reply.EXISTS);
          } else if (item.flags() != Manifest.FLAGS
              && item.value().length <= pieces.size() - request.value().length) {
            inner.run(request.against(item.cas()), compared);
          } else {
            long now = loop.unixSeconds();
            inner.run(
                Request.peek(request.key()), timed -> rewrite(request, item, timed, now, compared));
          }
        });
  }

  private void rewrite(
      Request request, Reply item, Reply timed, long now, Consumer<Reply> replier) {
    if (!timed.isOk()) {
      replier.accept(timed);
      return;
    }
    Manifest manifest = Manifest.parse(item.flags(), item.value());
    int flags = manifest == null ? item.flags() : manifest.flags();
    Consumer<byte[]> extend =
        value -> {
          byte[] joined =
              request.verb() == Verb.APPEND
                  ? Bytes.concat(value, request.value())
                  : Bytes.concat(request.value(), value);
          store(
              Request.store(
                      Verb.SET, request.key(), flags, Claims.copyTtl(timed.ttl(), now), joined)
                  .against(item.cas()),
              replier);
        };
    if (manifest == null) {
      extend.accept(item.value());
    } else {
      assemble(request.key(), manifest, extend, () -> replier.accept(Reply.NOT_STORED));
    }
  }

  private void assemble(byte[] key, Manifest manifest, Consumer<byte[]> found, Runnable missed) {
    pieces.read(
        manifest,
        (value, lost) -> {
          if (value != null) {
            found.accept(value);
          } else if (lost) {
            discard(key, manifest, missed);
          } else {
            missed.run();
          }
        });
  }

  private void discard(byte[] key, Manifest broken, Runnable then) {
    inner.run(
        Request.get(key),
        item -> {
          if (broken.equals(Manifest.parse(item.flags(), item.value()))) {
            inner.run(Request.delete(key).against(item.cas()), deleted -> then.run());
          } else {
            then.run();
          }
        });
  }
}
