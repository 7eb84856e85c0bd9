package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs a mutation at a home that may hold a claim for the key, with the result it would have if the
 * claim were not there. It looks first and removes a claim. Then either the mutation is made
 * conditional on what it saw, or a refusal that a newer claim could explain is checked by looking
 * again. Counters take the second way, so contention does not make them retry.
 */
final class Commit {
  /** An attempt fails only when another client's succeeds; this many means heavy contention. */
  private static final int MAX_ATTEMPTS = 1000;

  private static final Reply CONTENDED =
      Reply.error("SERVER_ERROR too much contention on this key");

  private final Node home;
  private final Request request;
  private final Consumer<Reply> replier;
  private int attempts;

  /** A refusal, which stands if the item still has the CAS it had before it. */
  private @Nullable Reply refusal;

  private long refusedAt;

  private Commit(Node home, Request request, Consumer<Reply> replier) {
    this.home = home;
    this.request = request;
    this.replier = replier;
  }

  static void run(Node home, Request request, Consumer<Reply> replier) {
    if ((request.verb() == Verb.SET && !request.hasCas()) || request.endsClaim()) {
      home.send(request, replier);
    } else {
      new Commit(home, request, replier).look();
    }
  }

  private void look() {
    if (++attempts > MAX_ATTEMPTS) {
      replier.accept(CONTENDED);
    } else {
      home.send(Request.get(request.key()), this::looked);
    }
  }

  private void looked(Reply found) {
    if (found.isClaim()) {
      new Claim(home, request.key(), found.cas()).release(this::retryUnlessFailed);
    } else if (found.isMiss()) {
      if (request.creates()) {
        home.send(request, reply -> committed(reply, 0));
      } else {
        replier.accept(request.whenAbsent());
      }
    } else if (!found.isOk()) {
      replier.accept(found);
    } else if (request.verb() == Verb.ADD) {
      replier.accept(Reply.NOT_STORED);
    } else if (refusal != null && refusedAt == found.cas()) {
      replier.accept(refusal);
    } else if (wouldSucceedOnClaim()) {
      home.send(request.against(found.cas()), reply -> compared(reply, found.cas()));
    } else {
      home.send(request, reply -> committed(reply, found.cas()));
    }
  }

  private boolean wouldSucceedOnClaim() {
    return (request.verb().stores() || request.verb() == Verb.DELETE)
        && (!request.hasCas() || request.cas() == 0);
  }

  private void compared(Reply reply, long cas) {
    if (reply.status() == Reply.Status.EXISTS || reply.isMiss()) {
      look();
    } else if (reply.equals(Reply.NO_META)) {
      // A node without meta commands can't have been given a claim.
      home.send(request, replier);
    } else {
      committed(reply, cas);
    }
  }

  private void committed(Reply reply, long cas) {
    boolean suspect =
        reply.isClaim()
            || reply.status() == Reply.Status.NOT_STORED
            || (reply.status() == Reply.Status.ERROR && reply.text().contains("non-numeric"));
    if (suspect) {
      refusal = reply;
      refusedAt = cas;
      look();
    } else {
      replier.accept(reply);
    }
  }

  private void retryUnlessFailed(Reply reply) {
    if (reply.isFailed() || reply.status() == Reply.Status.ERROR) {
      replier.accept(reply);
    } else {
      look();
    }
  }
}
