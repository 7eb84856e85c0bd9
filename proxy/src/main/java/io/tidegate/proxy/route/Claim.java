package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.view.Claims;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** A claim that a node holds for a key, and the two ways to end it. */
final class Claim {
  private final Node node;
  private final byte[] key;
  private final long cas;
  private final long connection;

  /** Call this on the reply that showed the claim's CAS, so that it is tied to that connection. */
  Claim(Node node, byte[] key, long cas) {
    this.node = node;
    this.key = key;
    this.cas = cas;
    this.connection = node.connection();
  }

  /** Reads the item that claims are filled from, and passes it on with the TTL for its copies. */
  static void readSource(Loop loop, Node source, byte[] key, BiConsumer<Reply, Integer> then) {
    long now = loop.unixSeconds();
    source.send(
        Request.peek(key),
        item -> {
          int ttl = item.isOk() && !item.isProvisional() ? Claims.copyTtl(item.ttl(), now) : -1;
          if (item.won()) {
            source.send(Request.markStale(key).against(item.cas()), given -> then.accept(item, -1));
          } else {
            then.accept(item, ttl);
          }
        });
  }

  Node node() {
    return node;
  }

  /** Replaces the claim with the item, unless a write has removed it. */
  void fill(Reply item, int ttl, Consumer<Reply> then) {
    end(Request.store(Verb.SET, key, item.flags(), ttl, item.value()), then);
  }

  void release(Consumer<Reply> then) {
    end(Request.delete(key), then);
  }

  private void end(Request request, Consumer<Reply> then) {
    if (node.connection() == connection) {
      node.send(request.ending(cas), then);
    } else {
      then.accept(Reply.failed("the connection that made the claim was lost"));
    }
  }
}
