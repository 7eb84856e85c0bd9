package io.tidegate.proxy.route;

import io.tidegate.config.Address;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.view.View;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * The mutations that wait for a later view. They count in no barrier, so the view they wait for can
 * come. Their number is bounded by what clients may have in flight.
 */
final class Holds {
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(10);
  private static final Reply GAVE_UP = Reply.failed("timed out waiting for the pool's next view");

  private final Site site;
  private ArrayDeque<Hold> waiting = new ArrayDeque<>();

  private record Hold(
      Predicate<View> until,
      Set<Address> evicting,
      Runnable resume,
      Consumer<Reply> replier,
      long since) {}

  Holds(Site site) {
    this.site = site;
  }

  /** Resumes at the first later view that will do, or gives the replier a failure. */
  void add(Predicate<View> until, Runnable resume, Consumer<Reply> replier) {
    waiting.add(new Hold(until, Set.of(), resume, replier, site.loop().now()));
  }

  /**
   * Makes nodes that failed leave the view, and resumes once no proxy can read them.
   *
   * @param current the view that is installed now
   */
  void evict(View current, Set<Address> nodes, Runnable resume, Consumer<Reply> replier) {
    Set<Address> left = new HashSet<>(nodes);
    Predicate<View> allGone =
        view -> {
          left.removeIf(node -> view.isAway(node) || !view.nodes().contains(node));
          return left.isEmpty();
        };
    if (allGone.test(current)) {
      resume.run();
      return;
    }
    waiting.add(new Hold(allGone, left, resume, replier, site.loop().now()));
    List.copyOf(left).forEach(node -> site.suspect().accept(node, "it did not confirm a write"));
  }

  void offer(View view) {
    ArrayDeque<Hold> offered = waiting;
    waiting = new ArrayDeque<>();
    List<Hold> released = new ArrayList<>();
    offered.forEach(hold -> (hold.until.test(view) ? released : waiting).add(hold));
    for (Hold hold : released) {
      site.tally().latency(PoolCount.HELD).record(site.loop().now() - hold.since);
      hold.resume.run();
    }
  }

  void stays(Address node) {
    Reply unreachable = Reply.failed("this proxy cannot reach a node that its cluster can");
    fail(hold -> hold.evicting.contains(node), unreachable);
  }

  void failAll(Reply failure) {
    fail(hold -> true, failure);
  }

  private void fail(Predicate<Hold> doomed, Reply failure) {
    List<Hold> failed = waiting.stream().filter(doomed).toList();
    waiting.removeIf(doomed);
    failed.forEach(hold -> hold.replier.accept(failure));
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  void expire() {
    while (!waiting.isEmpty() && site.loop().now() - waiting.element().since > PATIENCE) {
      waiting.remove().replier.accept(GAVE_UP);
    }
  }
}
