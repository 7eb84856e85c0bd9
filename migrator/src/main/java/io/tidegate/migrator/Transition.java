package io.tidegate.migrator;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import io.tidegate.config.Address;
import io.tidegate.config.TransitionConfig;
import io.tidegate.view.Digests;
import io.tidegate.view.Fallback;
import io.tidegate.view.Notes;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One transition's data work, phase by phase. Owned by the control thread, which lends the survey
 * and the steps to one job at a time.
 */
final class Transition {
  /** How long a rejoin or a rehash waits for warming to end. */
  private static final Duration REJOIN_WAIT = Duration.ofMinutes(1);

  private final Pool pool;
  private final Pacer pacer;
  private final Set<Address> wiped = new HashSet<>();
  private Notes written = Notes.NONE;
  private @Nullable Survey survey;
  private boolean surveyed;
  private @Nullable Steps drain;
  private @Nullable Steps cleanup;
  private @Nullable String dropped;
  private int stepsBack;

  private boolean warm;
  private boolean drained;
  private boolean cleaned;
  private volatile Duration warmingSince;
  private volatile @Nullable Duration cutOff;

  Transition(Pool pool) {
    this.pool = pool;
    pacer = new Pacer(pool);
    warmingSince = pool.now();
  }

  /** Takes over a predecessor's transition, whose dumps and notes are lost. */
  static Transition resume(Pool pool, View view) {
    Transition transition = new Transition(pool);
    transition.warm = true;
    if (view.phase().isReversible()) {
      transition.drop("its coordinator stopped");
    }
    return transition;
  }

  /** Asks for a rollback, which has no effect once the transition is past switching. */
  void drop(String reason) {
    if (dropped == null) {
      dropped = reason;
    }
  }

  @Nullable String dropped() {
    return dropped;
  }

  void note(Notes notes) {
    written = written.plus(new Notes(notes.written(), Map.of(), Set.of()));
  }

  void stepBack() {
    stepsBack++;
  }

  int stepsBack() {
    return stepsBack;
  }

  /** Whether a rejoining node has yet to be purged whole. */
  boolean owesWipe(View view, Ledger ledger) {
    return Views.rejoining(view).stream().anyMatch(node -> owesWipe(view, ledger, node));
  }

  private boolean owesWipe(View view, Ledger ledger, Address node) {
    boolean trusted =
        ledger.isTrusted(node) && !view.changesLayout() && view.to().spec().skipped().isEmpty();
    return !trusted && !wiped.contains(node);
  }

  /** Starts the next job that must come before the switch, or returns true if none is left. */
  boolean prepare(Worker worker, View view, Ledger ledger) {
    for (Address node : Views.rejoining(view)) {
      if (owesWipe(view, ledger, node)) {
        worker.run(view, job -> Purge.matching(job, node, pool::owns), () -> wiped.add(node));
        return false;
      }
      // Nothing is written to a node that is away, so once empty it can miss nothing.
      List<byte[]> keys = wiped.contains(node) ? List.of() : ledger.missed(node);
      if (!keys.isEmpty()) {
        worker.run(view, job -> Purge.keys(job, node, keys), () -> ledger.purged(node, keys));
        return false;
      }
    }
    if (!surveyed) {
      worker.run(view, newSurvey(view)::take, () -> surveyed = true);
    }
    return surveyed;
  }

  private Survey newSurvey(View view) {
    if (survey != null) {
      survey.close();
    }
    survey = new Survey(pool, view, wantsWarming());
    return survey;
  }

  private boolean wantsWarming() {
    TransitionConfig settings = pool.config().transition();
    return settings.mode() == TransitionConfig.Mode.WARM
        && (settings.digests() || settings.migrate());
  }

  /** The view that follows switching. With nothing to warm, draining is left out. */
  View commit(View view) {
    Survey taken = requireNonNull(survey);

    warmingSince = pool.now();
    warm = wantsWarming() && taken.canWarm();
    if (!warm) {
      return Views.next(view, Phase.CLOSING, Fallback.NEVER);
    }
    boolean digests = pool.config().transition().digests();
    return Views.next(
        view,
        Phase.DRAINING,
        digests ? new Digests(taken.digests(), written.written()) : Fallback.NEVER);
  }

  /** Ends warming soon, for the sake of a rejoin or a rehash. */
  void hurry() {
    if (cutOff == null) {
      cutOff = pool.now().plus(REJOIN_WAIT);
    }
  }

  /** Skips what is left of the phase's work, none of which freshness depends on. */
  void giveUp(Phase phase) {
    drained |= phase == Phase.DRAINING;
    cleaned |= phase == Phase.CLOSING;
  }

  /** Carries on with draining or closing, and returns true once the phase may end. */
  boolean advance(Worker worker, View view) {
    if (view.phase() == Phase.DRAINING && !drained && (isOverdue() || !wantsWarming())) {
      if (pool.config().transition().migrate() && isOverdue()) {
        pool.warn("warming ran out of time; the items that had not moved were dropped");
      }
      drained = true;
      worker.cancel();
    }
    // Even a cancelled job is waited for, since it has claims to take back.
    if (!worker.isFree()) {
      return false;
    }
    if (view.phase() == Phase.CLOSING) {
      if (!cleaned) {
        clean(worker, view);
      }
      return cleaned;
    }
    if (!drained && pool.config().transition().migrate()) {
      drain(worker, view);
    }
    return drained;
  }

  private void drain(Worker worker, View view) {
    if (!surveyed) {
      worker.run(view, newSurvey(view)::take, () -> surveyed = true);
      return;
    }
    if (drain == null) {
      drain = new Drain(pool, requireNonNull(survey), written.written(), pacer).steps();
    }
    Steps steps = drain;
    worker.run(view, steps::runSlice, () -> drained = steps.isDone());
  }

  private void clean(Worker worker, View view) {
    if (cleanup == null) {
      boolean refill = warm && pool.config().transition().migrate();
      cleanup = new Cleanup(pool, pacer, () -> refill && !isOverdue()).steps(view);
    }
    Steps steps = cleanup;
    worker.run(view, steps::runSlice, () -> cleaned = steps.isDone());
  }

  private Duration deadline() {
    Duration limit = warmingSince.plus(pool.config().transition().maxDuration());
    Duration early = cutOff;
    return early == null ? limit : Comparators.min(early, limit);
  }

  private boolean isOverdue() {
    return pool.hasReached(deadline());
  }

  /** Safe for any thread. */
  PoolStatus.Progress progress(View view) {
    long done = pacer.done();
    long total = Math.max(done, pacer.total());
    if (view.phase() != Phase.DRAINING) {
      boolean early = view.phase().isReversible();
      return new PoolStatus.Progress(done, total, early ? 0 : 1, -1);
    }
    double spent = pool.now().minus(warmingSince).toMillis() / 1e3;
    double allowed = Math.max(0, deadline().minus(pool.now()).toMillis() / 1e3);
    if (!pool.config().transition().migrate()) {
      return new PoolStatus.Progress(0, 0, spent / Math.max(1e-3, spent + allowed), (long) allowed);
    }
    if (done == 0) {
      return new PoolStatus.Progress(0, total, 0, -1);
    }
    long left = (long) Math.ceil(Math.min(allowed, spent * (total - done) / done));
    return new PoolStatus.Progress(done, total, (double) done / total, left);
  }

  void close() {
    if (survey != null) {
      survey.close();
    }
    Stream.of(drain, cleanup).filter(Objects::nonNull).forEach(Steps::close);
  }
}
