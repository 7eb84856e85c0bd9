package io.tidegate.proxy.route;

import io.tidegate.bundler.Bundler;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;

/** Home and copies: reads use any replica that answers, and mutations go through the home. */
final class ReplicatedRoute implements Route {
  private final Epoch epoch;
  private final Bundler bundler;
  private final Reminders reminders;

  ReplicatedRoute(Epoch epoch, Bundler bundler) {
    this.epoch = epoch;
    this.bundler = bundler;
    this.reminders = new Reminders(epoch.readable);
  }

  @Override
  public void read(Lookup lookup) {
    new BundledRead(epoch, lookup, reminders).start(bundler);
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    int slot = epoch.serving.layout().slot(request.key());
    if (!request.mutates()) {
      ask(epoch.readable.of(slot).iterator(), request, replier, PoolRoute.ALL_DOWN);
      return;
    }
    List<Node> nodes = epoch.serving.of(slot);
    if (nodes.isEmpty()) {
      replier.accept(PoolRoute.ALL_DOWN);
      return;
    }
    new Write(epoch, request, replier, nodes.get(0))
        .withCopies(nodes.subList(1, nodes.size()))
        .amongClaims(epoch.serving.at(slot, 0) == null)
        .start();
  }

  private static void ask(
      Iterator<Node> replicas, Request request, Consumer<Reply> replier, Reply last) {
    if (last.isFailed() && replicas.hasNext()) {
      replicas.next().send(request, reply -> ask(replicas, request, replier, reply));
    } else {
      replier.accept(last);
    }
  }
}
