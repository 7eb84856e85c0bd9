package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.view.Layout;
import java.util.function.Consumer;

/** A pool without replicas: each key has one node, and each command is one step. */
final class PlainRoute implements Route {
  private final Epoch epoch;
  private final Layout layout;
  private final Route planner;

  /** The planner takes the multi-gets that need only some of their keys. */
  PlainRoute(Epoch epoch, Route planner) {
    this.epoch = epoch;
    this.layout = epoch.serving.layout();
    this.planner = planner;
  }

  @Override
  public void read(Lookup lookup) {
    if (lookup.enough() < lookup.size()) {
      planner.read(lookup);
      return;
    }
    for (int i = 0; i < lookup.size(); i++) {
      Node node = epoch.readable.at(layout.slot(lookup.key(i)), 0);
      if (node == null) {
        lookup.fail(i);
      } else {
        node.get(lookup, i);
      }
    }
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    Node node = epoch.readable.at(layout.slot(request.key()), 0);
    if (node == null) {
      replier.accept(PoolRoute.ALL_DOWN);
    } else if (request.mutates()) {
      new Write(epoch, request, replier, node).start();
    } else {
      node.send(request, replier);
    }
  }
}
