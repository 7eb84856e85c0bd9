package io.tidegate.sim;

import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import org.jspecify.annotations.Nullable;

/** Runs seeds, and gathers what they covered and what they found. */
final class Runs {
  /** In how many runs each situation occurred. */
  final Map<String, Integer> covered = new TreeMap<>();

  /** The first broken promise of each seed that has one. */
  final Map<Long, String> failures = new TreeMap<>();

  private final Function<World, Fleet> fleet;
  private final Sabotage sabotage;

  Runs(Function<World, Fleet> fleet, Sabotage sabotage) {
    this.fleet = fleet;
    this.sabotage = sabotage;
  }

  /** Runs the seeds, or stops once so many have failed. */
  Runs seeds(long first, long count, int maxFailures) {
    for (long seed = first; seed < first + count && failures.size() < maxFailures; seed++) {
      seed(seed, null);
    }
    return this;
  }

  Runs seed(long seed, @Nullable Consumer<String> tracer) {
    World world = new World(seed, sabotage, tracer);
    Logger logger = Logger.getLogger("io.tidegate");
    Handler handler = new Log(world.events);
    logger.setUseParentHandlers(false);
    logger.addHandler(handler);
    try {
      world.run(fleet).stream().findFirst().ifPresent(line -> failures.put(seed, line));
    } finally {
      logger.removeHandler(handler);
      logger.setUseParentHandlers(true);
    }
    world.covered.forEach(situation -> covered.merge(situation, 1, Integer::sum));

    return this;
  }

  /** Puts the log into the trace. An exception that was only logged still fails the run. */
  private static final class Log extends Handler {
    private final Events events;
    private final Thread owner = Thread.currentThread();

    Log(Events events) {
      this.events = events;
    }

    @Override
    public void publish(LogRecord entry) {
      if (Thread.currentThread() == owner) {
        events.trace("log", () -> new SimpleFormatter().formatMessage(entry));
        if (entry.getThrown() != null && entry.getLevel().equals(Level.SEVERE)) {
          events.fail(entry.getThrown());
        }
      }
    }

    @Override
    public void flush() {}

    @Override
    public void close() {}
  }
}
