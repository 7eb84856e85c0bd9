package io.tidegate.proxy.route;

import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.view.Phase;

/**
 * Copies a key from its source to its new home, under a claim. When it ends, the home holds the key
 * if the source did and it could be copied. It leaves the source as it is.
 */
final class Settle {
  /** Each further attempt follows another request's progress, so a few are plenty. */
  private static final int MAX_ATTEMPTS = 16;

  private final Epoch epoch;
  private final byte[] key;
  private final Node source;
  private final Node home;
  private final Runnable then;
  private int attempts;

  private Settle(Epoch epoch, byte[] key, Node source, Node home, Runnable then) {
    this.epoch = epoch;
    this.key = key;
    this.source = source;
    this.home = home;
    this.then = then;
  }

  static void run(Epoch epoch, byte[] key, Node source, Node home, Runnable then) {
    epoch.enter();
    new Settle(epoch, key, source, home, then).claim();
  }

  /**
   * Finishes a settle that a slow request has begun, and begins none. The coordinator passed over
   * the key when it found that claim, so the source may hold its only value.
   */
  static void complete(Epoch epoch, byte[] key, Node source, Node home, Runnable then) {
    epoch.enter();
    home.send(Request.get(key), new Settle(epoch, key, source, home, then)::looked);
  }

  private void claim() {
    if (epoch.view.phase() == Phase.CLOSING || ++attempts > MAX_ATTEMPTS) {
      finish();
      return;
    }
    home.send(
        Request.claim(Verb.ADD, key),
        reply -> {
          switch (reply.status()) {
            case OK -> copy(new Claim(home, key, reply.cas()));
            case NOT_STORED -> home.send(Request.get(key), this::looked);
            default -> finish();
          }
        });
  }

  private void looked(Reply found) {
    if (found.isClaim()) {
      // Another request is settling too. Finishing its work is quicker than waiting for it.
      copy(new Claim(home, key, found.cas()));
    } else if (found.isMiss()) {
      claim();
    } else {
      finish();
    }
  }

  private void copy(Claim claim) {
    Claim.readSource(
        epoch.site.loop(),
        source,
        key,
        (item, ttl) -> {
          if (ttl < 0) {
            claim.release(reply -> finish());
          } else {
            claim.fill(item, ttl, this::filled);
          }
        });
  }

  private void filled(Reply reply) {
    if (reply.isMiss() || reply.status() == Reply.Status.EXISTS) {
      claim();
      return;
    }
    if (reply.isOk()) {
      epoch.site.count(PoolCount.SETTLES);
    }
    finish();
  }

  private void finish() {
    then.run();
    epoch.leave();
  }
}
