package io.tidegate.proxy.route;

import io.tidegate.bundler.Bundler;
import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.view.Claims;
import io.tidegate.view.Layout;
import io.tidegate.view.View;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** One pool on one event loop. It serves the installed view through the routes that view needs. */
public final class PoolRoute implements Route {
  /** The answer to a write while the lease on the view does not hold. */
  public static final Reply FENCED = Reply.failed("this proxy is out of touch with its cluster");

  static final Reply ALL_DOWN = Reply.failed("every node that holds this key is down");

  private static final long CLAIM_LIFE = TimeUnit.SECONDS.toNanos(Claims.TTL_SECONDS + 1);

  private final Site site;
  private final Holds holds;
  private final Backlog backlog = new Backlog();
  private final Bundler bundler = new Bundler();
  private final Lookup.Observer readObserver = this::readFinished;
  private final PoolFlush flush = new PoolFlush(this);
  private Epoch epoch;
  private Route route;
  private boolean someAway;
  private boolean plain;
  private boolean wary;
  private long viewSince;
  private Runnable onOrdered = () -> {};
  private BiFunction<Route, PoolConfig, Route> tap = (routes, config) -> routes;
  private CompletableFuture<Void> earlierFinished = CompletableFuture.completedFuture(null);

  public PoolRoute(Site site, View view, PoolConfig config) {
    this.site = site;
    holds = new Holds(site);
    wary = view.epoch() > 1;
    viewSince = site.loop().now();
    epoch = new Epoch(this, site, view, config);
    route = compose();
  }

  /**
   * Serves the view from now on. The result completes once no mutation or copy of an earlier view
   * is left on this loop.
   */
  public CompletableFuture<Void> install(View view, PoolConfig config) {
    CompletableFuture<Void> finished = new CompletableFuture<>();
    Epoch previous = epoch;
    if (view.epoch() != previous.view.epoch()) {
      wary = true;
      viewSince = site.loop().now();
    }
    epoch = new Epoch(this, site, view, config);
    route = compose();
    earlierFinished = CompletableFuture.allOf(earlierFinished, finished);
    previous.retire(() -> finished.complete(null));
    holds.offer(view);
    refill();
    return earlierFinished;
  }

  /** Puts whatever the function gives in front of the routes, under this and every later view. */
  public void tap(BiFunction<Route, PoolConfig, Route> wrapper) {
    tap = wrapper;
    route = compose();
  }

  /** Whether a command was not run at all, and its key, if it was a mutation, has been noted. */
  @SuppressWarnings("ReferenceEquality")
  public static boolean isAllDown(Reply reply) {
    return reply == ALL_DOWN;
  }

  public void count(PoolCount counter) {
    site.count(counter);
  }

  public View view() {
    return epoch.view;
  }

  /** Whether each command takes one step on one connection, which keeps commands in order. */
  public boolean keepsOrder() {
    return plain && !wary;
  }

  /** Whether any mutation waits for a later view. */
  public boolean isHolding() {
    return !holds.isEmpty();
  }

  /** Fails the writes that wait for this node to leave the view, since it will not. */
  public void stays(Address node) {
    holds.stays(node);
  }

  /** Fails what has waited too long for a view, and does deferred work. Call it now and then. */
  public void sweep() {
    if (site.isFenced()) {
      holds.failAll(FENCED);
      return;
    }
    if (wary && site.loop().now() - viewSince > CLAIM_LIFE) {
      wary = false;
      onOrdered.run();
    }
    holds.expire();
    refill();
  }

  /** A write of an earlier view may yet delete the very copy that it put in the backlog. */
  private void refill() {
    if (earlierFinished.isDone()) {
      backlog.work(epoch);
    }
  }

  @Override
  public void read(Lookup lookup) {
    lookup.observe(readObserver, site.loop().now());
    if (site.isFenced()) {
      for (int i = 0; i < lookup.size(); i++) {
        lookup.fail(i);
      }
      return;
    }
    route.read(lookup);
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    long startedAt = site.loop().now();
    dispatch(
        request,
        answer -> {
          Reply reply = site.isFenced() && request.mutates() ? FENCED : answer;
          finished(request.verb(), reply, startedAt);
          replier.accept(reply);
        });
  }

  /** Empties every node, at once or after the delay. */
  public void flushAll(int delay, Consumer<Reply> replier) {
    long startedAt = site.loop().now();
    flush.run(
        delay,
        answer -> {
          Reply reply = site.isFenced() ? FENCED : answer;
          finished(Verb.FLUSH_ALL, reply, startedAt);
          replier.accept(reply);
        });
  }

  /** The nodes that serve keys now. */
  public List<Node> nodes() {
    View view = epoch.view;
    return epoch.serving.layout().addresses().stream()
        .filter(address -> !view.isAway(address))
        .map(site::node)
        .toList();
  }

  /** Runs a request under the current view; also one that an earlier view could not finish. */
  void dispatch(Request request, Consumer<Reply> replier) {
    if (site.isFenced()) {
      replier.accept(FENCED);
      return;
    }
    if (someAway && request.mutates()) {
      for (Address node : epoch.serving.layout().nodes(request.key(), Set.of())) {
        if (epoch.view.isAway(node)) {
          site.journal().missed(node, request.key());
        }
      }
    }
    route.run(request, replier);
  }

  /** Keeps a mutation back until the next view. */
  void hold(Request request, Consumer<Reply> replier) {
    holds.add(view -> true, () -> dispatch(request, replier), replier);
  }

  /**
   * Whether any home may hold a claim. One that a crashed proxy or a lost connection left behind
   * outlasts the view it was made under, and its node may have become the key's home since.
   */
  boolean isWary() {
    return wary;
  }

  /** Runs the action whenever {@link #keepsOrder} may have become true without an install. */
  void whenOrdered(Runnable action) {
    onOrdered = action;
  }

  Holds holds() {
    return holds;
  }

  Backlog backlog() {
    return backlog;
  }

  Epoch epoch() {
    return epoch;
  }

  private Route compose() {
    View view = epoch.view;
    someAway = view.nodes().stream().anyMatch(view::isAway);
    Route replicated = new ReplicatedRoute(epoch, bundler);
    Layout layout = epoch.serving.layout();
    Route placed = layout.width() == 1 ? new PlainRoute(epoch, replicated) : replicated;
    Route settled = layout.hotKeys().isEmpty() ? placed : new HotRoute(epoch, placed);
    Route phased =
        switch (view.phase()) {
          case STABLE -> settled;
          case PREPARING, SWITCHING -> new PreparingRoute(epoch, settled);
          case DRAINING, CLOSING -> new DrainingRoute(epoch, settled);
        };
    Route whole = view.leaving().isEmpty() ? phased : new LeavingRoute(epoch, phased);
    plain = whole instanceof PlainRoute;
    return tap.apply(whole, epoch.config);
  }

  private void readFinished(long startedAt, int keys, int hits) {
    site.tally().add(PoolCount.HITS, hits);
    site.tally().add(PoolCount.MISSES, keys - hits);
    PoolCount.latency(site.tally(), Verb.GET).record(site.loop().now() - startedAt);
  }

  private void finished(Verb verb, Reply reply, long startedAt) {
    if (verb == Verb.GET || verb == Verb.GAT) {
      site.count(reply.isOk() ? PoolCount.HITS : PoolCount.MISSES);
    } else if (reply.isFailed() || reply.status() == Reply.Status.ERROR) {
      site.count(PoolCount.ERRORS);
    }
    PoolCount.latency(site.tally(), verb).record(site.loop().now() - startedAt);
  }
}
