package io.tidegate.proxy.route;

import io.tidegate.config.Address;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.view.Phase;
import java.util.Set;
import java.util.function.Consumer;

/** What precedes the write of a key that has a source: settle the key, and delete it there. */
final class Handover {
  private final Epoch epoch;
  private final Request request;
  private final Consumer<Reply> replier;
  private final Write write;

  Handover(Epoch epoch, Request request, Consumer<Reply> replier, Write write) {
    this.epoch = epoch;
    this.request = request;
    this.replier = replier;
    this.write = write;
  }

  void start(Address from, Address to) {
    Node source = epoch.site.node(from);
    epoch.enter();
    if (epoch.view.phase() == Phase.CLOSING) {
      Settle.complete(epoch, request.key(), source, epoch.site.node(to), () -> empty(source));
      return;
    }
    // A key that the source lacks can never return there, so most writes need only this look.
    source.send(
        Request.get(request.key()),
        found -> {
          if (found.isOk()) {
            Settle.run(epoch, request.key(), source, epoch.site.node(to), () -> empty(source));
          } else {
            emptied(source, found);
          }
        });
  }

  private void empty(Node source) {
    source.send(
        Request.delete(request.key()),
        reply -> {
          if (reply.isOk()) {
            epoch.view.fallback().left(source.address(), request.key());
          }
          emptied(source, reply);
        });
  }

  private void emptied(Node source, Reply reply) {
    PoolRoute pool = epoch.pool;
    if (reply.isOk() || reply.isMiss()) {
      write.start();
    } else {
      // Nothing is committed yet, so the request can start over once the source is out.
      epoch.site.journal().missed(source.address(), request.key());
      Runnable again = () -> pool.dispatch(request, replier);
      pool.holds().evict(pool.view(), Set.of(source.address()), again, replier);
    }
    epoch.leave();
  }
}
