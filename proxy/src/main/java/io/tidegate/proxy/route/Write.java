package io.tidegate.proxy.route;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One mutation, from its home to its acknowledgement: commit, invalidate every other node that
 * holds the key, answer, and refill the copies in the background. A node that cannot confirm its
 * invalidation must leave the view before the client is answered.
 */
final class Write implements Consumer<Reply> {
  private final Epoch epoch;
  private final Request request;
  private final Consumer<Reply> replier;
  private final Node home;
  private List<Node> copies = List.of();
  private List<Node> others = List.of();
  private boolean amongClaims;

  private Reply outcome = Reply.OK;
  private int invalidating;
  private @Nullable List<Claim> claims;
  private @Nullable Set<Address> unconfirmed;

  Write(Epoch epoch, Request request, Consumer<Reply> replier, Node home) {
    this.epoch = epoch;
    this.request = request;
    this.replier = replier;
    this.home = home;
  }

  /** The nodes to invalidate and then refill. */
  Write withCopies(List<Node> nodes) {
    copies = nodes;
    return this;
  }

  /** The nodes to invalidate only. */
  Write withOthers(List<Node> nodes) {
    others = nodes;
    return this;
  }

  /** Whether the home may hold a claim, because it is or was a destination of copies. */
  Write amongClaims(boolean possible) {
    amongClaims = possible;
    return this;
  }

  void start() {
    epoch.enter();
    if (amongClaims || epoch.pool.isWary()) {
      Commit.run(home, request, this);
    } else {
      home.send(request, this);
    }
  }

  /** Takes the home's answer. */
  @Override
  public void accept(Reply reply) {
    outcome = reply;
    invalidating = 1;
    if (!copies.isEmpty()) {
      invalidateCopies();
    }
    for (int i = 0; i < others.size(); i++) {
      delete(others.get(i));
    }
    // Most clients ignore a failed write, and would then read the value they meant to replace.
    if (reply.isFailed() && request.verb() != Verb.ADD && !isHarmlessIfLost()) {
      delete(home);
    }
    invalidated();
  }

  private boolean isHarmlessIfLost() {
    Verb verb = request.verb();
    return verb.isArithmetic() || verb == Verb.GET || verb == Verb.GAT || verb == Verb.TOUCH;
  }

  private void invalidateCopies() {
    boolean homeHasValue =
        outcome.isOk() ? request.verb() != Verb.DELETE : !outcome.isMiss() && !outcome.isFailed();
    // An item marked stale is never copied, and reading it would change the token just returned.
    boolean wanted =
        homeHasValue && !request.hasOption('I') && epoch.config.copies() == PoolConfig.Copies.EAGER;
    if (wanted && epoch.mayCopy()) {
      copies.forEach(this::claim);
      return;
    }
    if (wanted) {
      epoch.pool.backlog().add(request.key());
    }
    copies.forEach(this::delete);
  }

  private void claim(Node copy) {
    invalidating++;
    copy.send(
        Request.claim(Verb.SET, request.key()),
        reply -> {
          if (reply.isOk()) {
            claims = claims == null ? new ArrayList<>(copies.size()) : claims;
            claims.add(new Claim(copy, request.key(), reply.cas()));
          } else {
            delete(copy);
          }
          invalidated();
        });
  }

  private void delete(Node node) {
    invalidating++;
    node.send(
        Request.delete(request.key()),
        reply -> {
          if (!reply.isOk() && !reply.isMiss()) {
            epoch.site.journal().missed(node.address(), request.key());
            unconfirmed = unconfirmed == null ? new HashSet<>() : unconfirmed;
            unconfirmed.add(node.address());
          }
          invalidated();
        });
  }

  private void invalidated() {
    if (--invalidating > 0) {
      return;
    }
    if (claims != null) {
      Refill.fill(epoch, request.key(), home, claims);
    }
    if (unconfirmed == null) {
      replier.accept(outcome);
    } else {
      epoch.pool.holds().evict(epoch.pool.view(), unconfirmed, this::afterFailover, replier);
    }
    epoch.leave();
  }

  private void afterFailover() {
    PoolRoute pool = epoch.pool;
    if (outcome.isFailed()) {
      boolean repeatable =
          !request.hasCas() && (request.verb() == Verb.SET || request.verb() == Verb.DELETE);
      if (!repeatable || copies.isEmpty()) {
        replier.accept(outcome);
      } else if (outcome.isUnsent() || request.verb() == Verb.DELETE) {
        pool.dispatch(request, replier);
      } else {
        // The value may have been read and replaced meanwhile, so it counts as lost with its home.
        deleteAndAnswer(Reply.OK);
      }
    } else if (pool.view().epoch() <= epoch.view.epoch() + 2) {
      replier.accept(outcome);
    } else {
      // More happened than the two steps of leaving. The stale node may have been the key's home
      // for a while, and have had its value copied.
      deleteAndAnswer(outcome);
    }
  }

  private void deleteAndAnswer(Reply answer) {
    epoch.pool.dispatch(
        Request.delete(request.key()),
        deleted -> replier.accept(deleted.isOk() || deleted.isMiss() ? answer : deleted));
  }
}
