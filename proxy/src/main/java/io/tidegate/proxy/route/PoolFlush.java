package io.tidegate.proxy.route;

import io.tidegate.config.Address;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * {@code flush_all} on one pool. Nodes are not flushed at the same instant, so a value could be
 * copied from one that is still full to one that is already empty. A value travels at most from a
 * source to a home to a copy, so three rounds leave none.
 */
final class PoolFlush {
  private static final int ROUNDS = 3;
  private static final int LONGEST_RELATIVE_DELAY = 30 * 24 * 60 * 60;

  private final PoolRoute pool;
  private Runnable cancelRepeat = () -> {};

  PoolFlush(PoolRoute pool) {
    this.pool = pool;
  }

  void run(int delay, Consumer<Reply> replier) {
    Epoch epoch = pool.epoch();
    if (epoch.site.isFenced()) {
      replier.accept(PoolRoute.FENCED);
      return;
    }
    View view = epoch.view;
    if (view.phase() == Phase.SWITCHING || !view.leaving().isEmpty()) {
      pool.holds().add(next -> true, () -> run(delay, replier), replier);
      return;
    }
    cancelRepeat.run();
    if (delay > 0) {
      repeatWhenDue(epoch, delay);
    }
    Collection<Address> holders =
        view.phase().isReversible() ? view.from().addresses() : view.nodes();
    List<Node> nodes = new ArrayList<>();
    for (Address node : holders) {
      if (view.isAway(node)) {
        epoch.site.journal().missedAll(node);
      } else {
        nodes.add(epoch.site.node(node));
      }
    }
    epoch.enter();
    new Rounds(epoch, nodes, delay, replier).next();
  }

  /** A delayed flush can miss values that are copied, or nodes that join, while it is pending. */
  private void repeatWhenDue(Epoch asked, int delay) {
    Loop loop = asked.site.loop();
    long seconds = delay > LONGEST_RELATIVE_DELAY ? delay - loop.unixSeconds() : delay;
    cancelRepeat =
        loop.after(
            TimeUnit.SECONDS.toNanos(Math.max(0, seconds)),
            () -> {
              if (!pool.keepsOrder() || pool.view().epoch() != asked.view.epoch()) {
                run(0, reply -> {});
              }
            });
  }

  private final class Rounds {
    private final Epoch epoch;
    private final List<Node> nodes;
    private final int delay;
    private final Consumer<Reply> replier;
    private final Set<Address> failed = new HashSet<>();
    private Reply outcome = Reply.OK;
    private int roundsLeft;
    private int pending;

    Rounds(Epoch epoch, List<Node> nodes, int delay, Consumer<Reply> replier) {
      this.epoch = epoch;
      this.nodes = nodes;
      this.delay = delay;
      this.replier = replier;
      roundsLeft = pool.keepsOrder() || delay > 0 ? 1 : ROUNDS;
    }

    void next() {
      if (roundsLeft-- == 0 || nodes.isEmpty() || !failed.isEmpty()) {
        finish();
        return;
      }
      pending = nodes.size();
      for (Node node : nodes) {
        node.send(Request.flushAll(delay), reply -> flushed(node, reply));
      }
    }

    private void flushed(Node node, Reply reply) {
      if (reply.isFailed()) {
        epoch.site.journal().missedAll(node.address());
        failed.add(node.address());
      } else if (!reply.isOk()) {
        outcome = reply;
      }
      if (--pending == 0) {
        next();
      }
    }

    private void finish() {
      if (!failed.isEmpty()) {
        pool.holds().evict(pool.view(), failed, () -> run(delay, replier), replier);
      } else {
        // Nodes that are away will be purged before they are read, so they are as good as flushed.
        replier.accept(nodes.isEmpty() ? Reply.failed("every node of a pool is down") : outcome);
      }
      epoch.leave();
    }
  }
}
