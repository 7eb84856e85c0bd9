package io.tidegate.proxy.route;

import io.tidegate.config.Address;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import java.util.function.Consumer;

/**
 * One memcached, as one event loop sees it. It runs what it is given in order, and answers or fails
 * each call within the pool's timeout, never before the call has returned.
 */
public interface Node {
  Address address();

  void get(Lookup lookup, int index);

  void send(Request request, Consumer<Reply> replier);

  /** Changes whenever the connection is lost, after which the node's CAS tokens may repeat. */
  long connection();

  /** Whether a get will go to it in this turn anyway, which further keys can join. */
  boolean isContacted();

  /** Whether so much is queued for the node that optional work should be dropped. */
  boolean isBusy();
}
