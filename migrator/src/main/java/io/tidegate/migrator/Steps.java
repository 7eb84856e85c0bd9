package io.tidegate.migrator;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/**
 * Long work, done in slices so that other jobs get a turn. It outlives a change of view: a step
 * that throws is run again by the next job.
 */
final class Steps {
  private static final Duration SLICE = Duration.ofSeconds(1);

  private final Deque<Step> pending = new ArrayDeque<>();
  private final List<Spool> spools = new CopyOnWriteArrayList<>();

  /** A part of the work. */
  interface Step {
    /** Does a little, and returns true if that was the last of it. */
    boolean run(Job job);
  }

  void add(Step step) {
    pending.add(step);
  }

  /** Adds a step that needs one call. */
  void addOnce(Consumer<Job> step) {
    add(
        job -> {
          step.accept(job);
          return true;
        });
  }

  /** A spool that lives as long as this work. */
  Spool spool() {
    Spool spool = new Spool();
    spools.add(spool);
    return spool;
  }

  void runSlice(Job job) {
    Duration end = job.pool.now().plus(SLICE);
    while (!isDone() && !job.pool.hasReached(end)) {
      job.check();
      if (pending.element().run(job)) {
        pending.remove();
      }
    }
  }

  boolean isDone() {
    return pending.isEmpty();
  }

  /** Safe for any thread. */
  void close() {
    spools.forEach(Spool::close);
  }
}
