package io.tidegate.view.cluster;

import java.util.concurrent.Executor;

/** Runs one proxy's cluster logic, one task at a time. Safe for any thread. */
public interface Scheduler extends Executor {
  /** Runs the task later, after those already given, and never inside this call. */
  @Override
  void execute(Runnable task);

  void schedule(long delayNanos, Runnable task);

  /** The monotonic clock, which the data plane reads too. It runs on while a process is paused. */
  long nanos();

  /** Only breaks ties between elections, so it need not agree with other proxies' clocks. */
  long unixMillis();
}
