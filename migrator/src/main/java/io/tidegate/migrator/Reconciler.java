package io.tidegate.migrator;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.view.Fallback;
import io.tidegate.view.Layout;
import io.tidegate.view.Notes;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The coordinator's loop. After every event it compares the view with the config and the nodes'
 * health, and takes the one step that is due: it publishes a view, or starts a job. Owned by the
 * control thread, except where a method says otherwise.
 */
final class Reconciler implements Barriers.Listener {
  private static final Duration TICK = Duration.ofMillis(250);
  private static final Duration FIRST_STALL = Duration.ofMillis(100);
  private static final Duration LONGEST_STALL = Duration.ofSeconds(5);
  private static final Duration RESIZE_RETRY = Duration.ofSeconds(5);
  private static final int MAX_RETIRED = 1000;

  private final Pool pool;
  private final Chores chores;
  private final Ledger ledger = new Ledger();
  private final Barriers barriers;
  private final Health health;
  private final Targets targets;
  private final Worker worker;
  private final Set<Address> suspects = new HashSet<>();
  private final Set<Address> retired = new LinkedHashSet<>();

  private @Nullable Transition transition;
  private @Nullable String unrecorded;
  private @Nullable String refusal;
  private Duration resizeAt = Duration.ZERO;

  /**
   * Whether the pending resize has made way for a rejoin. Once only, or flapping could starve it.
   */
  private boolean yielded;

  private volatile Snapshot snapshot;
  private volatile boolean halted;

  Reconciler(Pool pool, Chores chores) {
    this.pool = pool;
    this.chores = chores;
    barriers = new Barriers(pool, this);
    health = new Health(pool, this::doubt, this::reconcile);
    targets = new Targets(pool, health);
    worker = new Worker(pool, this::jobFailed, this::reconcile);
    View view = pool.view();
    // What these nodes missed was known only to a predecessor.
    Stream.of(view.wasDown(), view.down(), view.leaving())
        .flatMap(Set::stream)
        .forEach(ledger::distrust);
    if (view.phase() != Phase.STABLE) {
      transition = Transition.resume(pool, view);
    }
    snapshot = new Snapshot(view, barriers.isAgreed(), transition, List.of(), List.of(), null);
  }

  /** Safe for any thread. */
  Snapshot snapshot() {
    return snapshot;
  }

  /** Takes no further step. Safe for any thread. */
  void halt() {
    halted = true;
    worker.cancel();
  }

  void close() {
    worker.cancel();
    health.watch(Set.of());
    endTransition();
    pool.environment.close();
  }

  /** Reconciles now and at intervals, for the steps that time alone makes due. */
  void tick() {
    if (!halted) {
      pool.control().schedule(TICK, this::tick);
      unrecorded = pool.agreement.catchUp();
      reconcile();
    }
  }

  void suspect(Address node, String reason) {
    View view = pool.view();
    if (isServing(view, node) && !suspects.contains(node)) {
      health.failed(node);
      lose(node, reason);
    }
  }

  void distrust(Address node) {
    ledger.distrust(node);
    health.failed(node);
    // Whatever is being purged may be the wrong machine.
    worker.cancel();
    lose(node, "its IP address changed");
  }

  private static boolean isServing(View view, Address node) {
    return view.nodes().contains(node) && !view.isAway(node) && !view.leaving().contains(node);
  }

  /** Loses a node that this coordinator cannot reach, unless the fault is in its own link. */
  @SuppressWarnings("FutureReturnValueIgnored") // The answer never fails.
  private void doubt(Address node, String reason) {
    if (reason.equals(Health.RESTARTED) || !isServing(pool.view(), node)) {
      lose(node, reason);
      return;
    }
    CompletableFuture<Boolean> lost = pool.agreement.confirmLost(node);
    if (lost.getNow(false)) {
      lose(node, reason);
      return;
    }
    lost.thenAcceptAsync(
        confirmed -> {
          if (confirmed) {
            lose(node, reason);
          } else if (isServing(pool.view(), node)) {
            health.joining(node);
          }
        },
        pool.control());
  }

  private void lose(Address node, String reason) {
    View view = pool.view();
    worker.abandon(node);
    if (isServing(view, node)) {
      if (suspects.add(node)) {
        pool.log(Level.WARNING, node + " leaves the view: " + reason);
      }
    } else if (view.phase().isReversible() && Views.rejoining(view).contains(node)) {
      drop(node + " failed again: " + reason);
    }
    // Queued, so that suspicions already waiting leave in the same view.
    pool.control().execute(this::reconcile);
  }

  private void drop(String reason) {
    if (transition != null) {
      transition.drop(reason);
    }
  }

  private void jobFailed(Throwable failure) {
    View view = pool.view();
    if (failure instanceof Job.NodeFailure lost) {
      health.failed(lost.node());
      doubt(lost.node(), Pool.reason(lost));
      return;
    }
    if (failure instanceof Purge.Impossible stuck) {
      pool.warn(Pool.reason(stuck));
      if (view.isAway(stuck.node())) {
        // Counted as a flap, so that each attempt waits longer.
        health.joining(stuck.node());
        health.failed(stuck.node());
      }
    } else {
      pool.warn("background work failed", failure);
      if (transition != null) {
        transition.giveUp(view.phase());
      }
    }
    if (view.phase().isReversible()) {
      resizeAt = pool.now().plus(RESIZE_RETRY);
      drop(Pool.reason(failure));
    }
  }

  @Override
  public void passed(Notes notes) {
    refusal = null;
    ledger.add(notes);
    if (transition != null) {
      transition.note(notes);
    }
    reconcile();
  }

  @Override
  public void refused(String reason) {
    String problem = "the next view cannot be published: " + reason;
    if (!problem.equals(refusal)) {
      pool.log(Level.ERROR, problem);
    }
    refusal = problem;
    resizeAt = pool.now().plus(RESIZE_RETRY);
    if (pool.view().phase().isReversible()) {
      Views.rejoining(pool.view()).forEach(ledger::distrust);
      drop(reason);
    }
  }

  @Override
  public void broke(String reason) {
    pool.warn("a barrier failed: " + reason);
    pool.view().nodes().forEach(ledger::distrust);
    if (pool.view().phase().isReversible()) {
      drop(reason);
    }
  }

  void reconcile() {
    if (halted) {
      return;
    }
    Set<Address> watched = pool.view().nodes();
    watched.addAll(targets.newcomers(pool.view()));
    health.watch(watched);
    if (barriers.clearWay()) {
      step(pool.view());
    }
    View view = pool.view();
    List<Address> silent =
        targets.newcomers(view).stream()
            .filter(node -> health.hasFailedFor(node, Duration.ZERO) && !health.isReady(node))
            .toList();
    snapshot =
        new Snapshot(
            view,
            barriers.isAgreed(),
            transition,
            silent,
            List.copyOf(retired),
            refusal == null ? unrecorded : refusal);
  }

  private void step(View view) {
    suspects.removeIf(node -> !isServing(view, node));
    if (view.changesLayout() && !view.phase().isReversible()) {
      // These miss moves, which nobody notes.
      Sets.union(view.down(), view.leaving()).forEach(ledger::distrust);
    }
    if (view.phase() == Phase.STABLE) {
      endTransition();
      ledger.retain(view.nodes());
    }
    if (!suspects.isEmpty() || !view.leaving().isEmpty()) {
      drop("a node failed");
      failOver(view);
      return;
    }
    switch (view.phase()) {
      case STABLE -> rest(view);
      case PREPARING, SWITCHING -> prepare(view, requireNonNull(transition));
      case DRAINING, CLOSING -> finish(view, requireNonNull(transition));
    }
  }

  private void failOver(View view) {
    String dropped =
        view.phase().isReversible() && transition != null ? transition.dropped() : null;
    publish(
        Views.failOver(view, suspects),
        () -> {
          pool.tally.failovers.add(view.leaving().size());
          if (dropped != null) {
            pool.tally.rollbacks.increment();
            pool.log(Level.INFO, "the transition was dropped: " + dropped);
          }
        });
  }

  /** A rejoin comes before a resize, which would cost the node all it holds. */
  private void rest(View view) {
    Layout.Spec current = view.to().spec();
    Set<Address> returning = targets.returning(view);
    if (!returning.isEmpty()) {
      pool.log(Level.INFO, "rejoining " + Targets.list(returning));
      begin(view, current.skipping(Sets.difference(current.skipped(), returning)), returning);
      return;
    }
    Layout.Spec target = targets.next(view);
    if (!target.equals(current) && !chores.hasPurge() && pool.hasReached(resizeAt)) {
      pool.log(Level.INFO, describe(current, target));
      begin(view, target, Set.of());
    } else {
      chores.runNext(worker, view, ledger);
    }
  }

  private static String describe(Layout.Spec from, Layout.Spec to) {
    if (to.with(from.overrides()).equals(from)) {
      return "changing the layout to %d hot keys and %d moved cachelets"
          .formatted(to.overrides().hotKeys().size(), to.overrides().moves().size());
    }
    return "changing the layout from %d to %d nodes%s"
        .formatted(
            from.servers().size(),
            to.servers().size(),
            to.skipped().isEmpty() ? "" : ", rehashing the keys of " + Targets.list(to.skipped()));
  }

  private void begin(View view, Layout.Spec target, Set<Address> returning) {
    Layout to = target.equals(view.to().spec()) ? view.to() : pool.environment.layout(target);
    View next = Views.begin(view, to, returning);
    Sets.union(returning, Sets.difference(next.nodes(), view.nodes())).forEach(health::joining);
    transition = new Transition(pool);
    publish(next, pool::clearWarning);
  }

  private void prepare(View view, Transition current) {
    boolean resizing = !Targets.isFor(view.from(), view.to().spec());
    if (resizing && !Targets.isFor(view.to(), pool.wanted())) {
      current.drop("the config changed");
    } else if (Views.rejoining(view).isEmpty() && !yielded && !targets.returning(view).isEmpty()) {
      yielded = true;
      current.drop("a node is back, and rejoins first");
    }
    if (current.dropped() != null) {
      failOver(view);
    } else if (view.phase() == Phase.SWITCHING && current.owesWipe(view, ledger)) {
      stepBack(view, current);
    } else if (worker.isFree() && current.prepare(worker, view, ledger)) {
      if (view.phase() == Phase.PREPARING) {
        beginSwitching(view, current);
      } else {
        commit(view, current);
      }
    }
  }

  /** Writes are held while switching, so it may last only so long, barrier and purge together. */
  private void beginSwitching(View view, Transition current) {
    View next = Views.next(view, Phase.SWITCHING, Fallback.NEVER);
    publish(next, () -> {});
    limitSwitching(next, current);
  }

  private void limitSwitching(View switching, Transition current) {
    Runnable check =
        () -> {
          if (halted || !barriers.isLatest(switching)) {
            return;
          }
          if (pool.view().epoch() == switching.epoch()) {
            stepBack(switching, current);
          } else {
            limitSwitching(switching, current);
          }
        };
    // Through the queue once more, behind a barrier that passed while this thread was kept waiting.
    pool.control()
        .schedule(
            Health.doubled(FIRST_STALL, current.stepsBack(), LONGEST_STALL),
            () -> pool.control().execute(check));
  }

  private void stepBack(View view, Transition current) {
    current.stepBack();
    publish(Views.next(view, Phase.PREPARING, Fallback.NEVER), () -> {});
  }

  private void commit(View view, Transition current) {
    List<Address> rejoining = Views.rejoining(view);
    // Cleared now, since whatever the ledger hears during the barrier is news.
    rejoining.forEach(ledger::clear);
    publish(
        current.commit(view),
        () -> {
          yielded = false;
          pool.tally.rejoins.add(rejoining.size());
        });
  }

  private void finish(View view, Transition current) {
    Set<Address> returning = targets.returning(view);
    if (readmit(view, returning) || chores.runNext(worker, view, ledger)) {
      return;
    }
    if ((!returning.isEmpty() && isReplicated(view)) || targets.awaitsRehash(view)) {
      current.hurry();
    }
    if (!current.advance(worker, view)) {
      return;
    }
    if (view.phase() == Phase.DRAINING) {
      publish(Views.next(view, Phase.CLOSING, Fallback.NEVER), () -> {});
    } else {
      View next = Views.end(view);
      publish(next, () -> ended(view, next));
    }
  }

  /**
   * Without replicas, a node can return in mid-transition. Nobody has served its keys meanwhile,
   * and once it is empty it is as good a source as one that is down.
   */
  private boolean readmit(View view, Set<Address> returning) {
    Optional<Address> due =
        view.to().addresses().stream()
            .filter(node -> returning.contains(node) && !view.to().spec().skipped().contains(node))
            .findFirst();
    if (due.isEmpty() || !view.changesLayout() || isReplicated(view) || !worker.isFree()) {
      return false;
    }
    Address node = due.get();
    worker.run(
        view,
        job -> Purge.matching(job, node, pool::owns),
        () -> {
          health.joining(node);
          ledger.clear(node);
          publish(
              Views.readmit(view, node),
              () -> {
                pool.tally.rejoins.increment();
                pool.log(Level.INFO, node + " is back");
              });
        });
    return true;
  }

  private static boolean isReplicated(View view) {
    return view.from().hasCopies() || view.to().hasCopies();
  }

  private void ended(View closing, View stable) {
    Set<Address> inUse =
        stable.nodes().stream().map(pool.environment::resolved).collect(Collectors.toSet());
    // A node that was only respelled is not safe to stop.
    Predicate<Address> stays = node -> inUse.contains(pool.environment.resolved(node));
    Set<Address> gone = new LinkedHashSet<>(Sets.difference(closing.nodes(), stable.nodes()));
    gone.removeIf(stays);
    retired.removeAll(stable.nodes());
    retired.removeIf(stays);
    retired.addAll(gone);
    retired.stream()
        .limit(Math.max(0, retired.size() - MAX_RETIRED))
        .toList()
        .forEach(retired::remove);
    pool.tally.transitions.increment();
    pool.log(
        Level.INFO,
        "stable at epoch "
            + stable.epoch()
            + (gone.isEmpty() ? "" : "; safe to stop: " + Targets.list(gone)));
  }

  private void endTransition() {
    if (transition != null) {
      transition.close();
      transition = null;
    }
  }

  private void publish(View next, Runnable tookEffect) {
    if (!halted) {
      worker.cancel();
      pool.log(Level.DEBUG, "epoch " + next.epoch() + " is " + next.phase().label());
      barriers.publish(next, tookEffect);
    }
  }
}
