package io.tidegate.proxy.route;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The phases in which keys are at their new homes but may still be at their sources. A mutation
 * empties the source before it commits, so whatever a source holds is fresh.
 */
final class DrainingRoute implements Route {
  private final Epoch epoch;
  private final View view;
  private final Route inner;

  DrainingRoute(Epoch epoch, Route inner) {
    this.epoch = epoch;
    this.view = epoch.view;
    this.inner = inner;
  }

  @Override
  public void read(Lookup lookup) {
    @Nullable Node[] sources = null;
    for (int i = 0; i < lookup.size(); i++) {
      Node source = fallback(lookup.key(i));
      if (source != null) {
        sources = sources == null ? new Node[lookup.size()] : sources;
        sources[i] = source;
      }
    }
    inner.read(sources == null ? lookup : new DrainingRead(epoch, inner, lookup, sources));
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    byte[] key = request.key();
    if (!request.mutates()) {
      inspect(request, replier);
      return;
    }
    List<Address> before = view.before(key);
    List<Address> after = view.after(key);
    if (before.equals(after)) {
      inner.run(request, replier);
      return;
    }
    if (after.isEmpty()) {
      refuse(key, before, replier);
      return;
    }
    if (request.endsClaim()) {
      // A copy from another pool. Making its claim has emptied the key's other nodes.
      new Write(epoch, request, replier, epoch.site.node(after.get(0))).start();
      return;
    }
    Write write = write(request, replier, before, after);
    Address source = view.source(key);
    if (source == null) {
      write.start();
    } else {
      new Handover(epoch, request, replier, write).start(source, after.get(0));
    }
  }

  /** A new home may return before the transition ends, and must not then settle the old value. */
  private void refuse(byte[] key, List<Address> before, Consumer<Reply> replier) {
    List<Node> holders =
        before.stream().filter(node -> !view.down().contains(node)).map(epoch.site::node).toList();
    if (holders.isEmpty()) {
      replier.accept(PoolRoute.ALL_DOWN);
      return;
    }
    new Write(
            epoch,
            Request.delete(key),
            deleted -> replier.accept(PoolRoute.ALL_DOWN),
            holders.get(0))
        .withOthers(holders.subList(1, holders.size()))
        .start();
  }

  /** The source to ask if the key's new nodes miss. The digest is asked first, as it may change. */
  private @Nullable Node fallback(byte[] key) {
    Address source = view.phase() == Phase.DRAINING ? view.source(key) : null;
    return source != null
            && !view.leaving().contains(source)
            && view.fallback().mayHold(source, key)
        ? epoch.site.node(source)
        : null;
  }

  /** Runs a meta read, which must see the item at its home. */
  private void inspect(Request request, Consumer<Reply> replier) {
    byte[] key = request.key();
    Node source = fallback(key);
    if (source == null) {
      inner.run(request, replier);
      return;
    }
    inner.run(
        request,
        reply -> {
          if (!reply.isMiss()) {
            replier.accept(reply);
            return;
          }
          epoch.site.count(PoolCount.FALLBACKS);
          if (epoch.mayCopy()) {
            Node home = epoch.site.node(view.after(key).get(0));
            Settle.run(epoch, key, source, home, () -> inner.run(request, replier));
          } else {
            source.send(request, replier);
          }
        });
  }

  private Write write(
      Request request, Consumer<Reply> replier, List<Address> before, List<Address> after) {
    Address home = after.get(0);
    Address source = view.source(request.key());
    List<Node> copies = new ArrayList<>();
    List<Node> others = new ArrayList<>();
    for (Address node : after.subList(1, after.size())) {
      (node.equals(source) ? others : copies).add(epoch.site.node(node));
    }
    if (!others.isEmpty() && epoch.config.copies() == PoolConfig.Copies.EAGER) {
      epoch.pool.backlog().add(request.key());
    }
    for (Address node : before) {
      if (!after.contains(node) && !node.equals(source) && !view.down().contains(node)) {
        others.add(epoch.site.node(node));
      }
    }
    boolean alwaysHome =
        before.indexOf(home) == 0 && epoch.serving.at(view.to().slot(request.key()), 0) != null;
    return new Write(epoch, request, replier, epoch.site.node(home))
        .withCopies(copies)
        .withOthers(others)
        .amongClaims(!alwaysHome);
  }
}
