package io.tidegate.migrator;

import java.time.Duration;
import java.util.concurrent.Executor;

/** Runs a coordinator's decisions, one at a time. Safe for any thread. */
public interface Scheduler extends Executor {
  /** Runs the task later, after those already given, and never inside this call. */
  @Override
  void execute(Runnable task);

  void schedule(Duration delay, Runnable task);

  /** The time since some fixed moment in the past. It never goes back. */
  Duration now();
}
