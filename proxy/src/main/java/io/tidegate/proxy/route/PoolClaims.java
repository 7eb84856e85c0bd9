package io.tidegate.proxy.route;

import io.tidegate.config.Address;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Rewrites;
import io.tidegate.proxy.protocol.Verb;
import java.util.List;
import java.util.function.Consumer;

/** Claims for copying between pools: the protocol of replicas, with a whole pool as each node. */
public final class PoolClaims {
  private static final int MAX_ATTEMPTS = 16;

  private final Loop loop;
  private final Node source;
  private final Node destination;
  private final int maxTtl;

  /** Copies live for at most {@code maxTtl} seconds, unless that is 0. */
  public PoolClaims(Loop loop, Route source, Route destination, int maxTtl) {
    this.loop = loop;
    this.source = new Whole(source);
    this.destination = new Whole(destination);
    this.maxTtl = maxTtl;
  }

  /** Runs a mutation at the destination, with the result it would have if no claim were there. */
  public void commit(Request request, Consumer<Reply> replier) {
    Commit.run(destination, request, replier);
  }

  /** Copies the key, unless the destination holds it or another copy is under way. */
  public void offer(byte[] key, Runnable then) {
    destination.send(
        Request.claim(Verb.ADD, key),
        reply -> {
          if (reply.isOk()) {
            fill(key, reply.cas(), filled -> then.run());
          } else {
            then.run();
          }
        });
  }

  /** Ends with the key at the destination, if the source has it and it can be copied. */
  public void settle(byte[] key, Runnable then) {
    settle(key, MAX_ATTEMPTS, then);
  }

  private void settle(byte[] key, int attempts, Runnable then) {
    Consumer<Reply> ended =
        reply -> {
          if (attempts > 1 && (reply.isMiss() || reply.status() == Reply.Status.EXISTS)) {
            settle(key, attempts - 1, then);
          } else {
            then.run();
          }
        };
    Consumer<Reply> looked =
        found -> {
          if (found.isClaim()) {
            fill(key, found.cas(), ended);
          } else {
            ended.accept(found);
          }
        };
    destination.send(
        Request.claim(Verb.ADD, key),
        reply -> {
          switch (reply.status()) {
            case OK -> fill(key, reply.cas(), ended);
            case NOT_STORED -> destination.send(Request.get(key), looked);
            default -> then.run();
          }
        });
  }

  private void fill(byte[] key, long cas, Consumer<Reply> then) {
    Claim claim = new Claim(destination, key, cas);
    Claim.readSource(
        loop,
        source,
        key,
        (item, ttl) -> {
          if (ttl < 0) {
            claim.release(released -> then.accept(Reply.OK));
          } else {
            claim.fill(item, Rewrites.cap(ttl, maxTtl, loop.unixSeconds()), then);
          }
        });
  }

  /** A route in a node's place. Its CAS tokens are bound to their nodes already. */
  private record Whole(Route route) implements Node {
    @Override
    public Address address() {
      throw new UnsupportedOperationException("a pool has no one address");
    }

    @Override
    public void get(Lookup lookup, int index) {
      route.read(new Part(lookup, List.of(index)));
    }

    @Override
    public void send(Request request, Consumer<Reply> replier) {
      route.run(request, replier);
    }

    @Override
    public long connection() {
      return 0;
    }

    @Override
    public boolean isContacted() {
      return false;
    }

    @Override
    public boolean isBusy() {
      return false;
    }
  }
}
