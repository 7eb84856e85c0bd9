package io.tidegate.proxy.route;

import io.tidegate.config.PoolConfig;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import java.util.List;

/** Fills claimed copies from the home, in the background. */
final class Refill {
  private Refill() {}

  /** Makes a copy where there is none, if the view allows it now. */
  static void onDemand(Epoch epoch, byte[] key, Node home, Node copy) {
    if (!epoch.mayCopy() || copy.isBusy() || copy.address().equals(epoch.view.source(key))) {
      return;
    }
    epoch.enter();
    copy.send(
        Request.claim(Verb.ADD, key),
        reply -> {
          if (reply.isOk()) {
            fill(epoch, key, home, List.of(new Claim(copy, key, reply.cas())));
          }
          epoch.leave();
        });
  }

  /** Fills or releases each claim. The caller must still be counted in the epoch. */
  static void fill(Epoch epoch, byte[] key, Node home, List<Claim> claims) {
    claims.forEach(claim -> epoch.enter());
    Claim.readSource(
        epoch.site.loop(),
        home,
        key,
        (item, ttl) -> {
          for (Claim claim : claims) {
            if (ttl >= 0 && !claim.node().isBusy()) {
              claim.fill(item, ttl, reply -> filled(epoch, reply));
              continue;
            }
            if (ttl >= 0 && epoch.config.copies() == PoolConfig.Copies.EAGER) {
              epoch.pool.backlog().add(key);
            }
            claim.release(reply -> epoch.leave());
          }
        });
  }

  private static void filled(Epoch epoch, Reply reply) {
    if (reply.isOk()) {
      epoch.site.count(PoolCount.REFILLS);
    }
    epoch.leave();
  }
}
