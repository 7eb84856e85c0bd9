package io.tidegate.proxy.tap;

import com.google.common.collect.Comparators;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.tidegate.config.TuningConfig;
import io.tidegate.migrator.tune.sample.Recorder;
import io.tidegate.migrator.tune.sample.Sample;
import io.tidegate.migrator.tune.sample.SampleCodec;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.view.View;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Turns one pool's recorders into a sample for its coordinator, a few times an epoch. Its thread
 * runs only while a loop is on. Safe for any thread.
 */
public final class Sampler implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Sampler.class.getName());
  private static final Duration LONGEST = Duration.ofSeconds(1);

  private final long id = ThreadLocalRandom.current().nextLong();
  private final Source source;
  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("tidegate-sampler").build());

  // Guarded by this.
  private @Nullable Duration interval;
  private boolean running;

  // Owned by the thread.
  private @Nullable Mark last;

  /** One pool of one proxy. */
  public interface Source {
    List<Recorder> recorders();

    Tally<PoolCount> tally();

    View view();

    /** Sends a sample to the pool's coordinator. It may be lost. */
    void report(byte[] sample);
  }

  private record Mark(long nanos, long hits, long misses) {}

  public Sampler(Source source) {
    this.source = source;
  }

  public synchronized void configure(TuningConfig config) {
    interval =
        config.samples() ? Comparators.min(LONGEST, config.balance().epoch().dividedBy(3)) : null;
    if (!running) {
      schedule();
    }
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own failure.
  private synchronized boolean schedule() {
    running = interval != null;
    try {
      if (interval != null) {
        thread.schedule(this::tick, interval.toNanos(), TimeUnit.NANOSECONDS);
      }
    } catch (RejectedExecutionException e) {
      LOG.log(System.Logger.Level.TRACE, "Dropped a task after closing", e);
    }
    return running;
  }

  private void tick() {
    try {
      sample();
    } catch (RuntimeException e) {
      LOG.log(System.Logger.Level.ERROR, "Sampling failed", e);
    }
    if (!schedule()) {
      last = null;
    }
  }

  /** The first sample has no known start, so it is dropped. */
  private void sample() {
    Tally<PoolCount> tally = source.tally();
    Mark now = new Mark(System.nanoTime(), tally.get(PoolCount.HITS), tally.get(PoolCount.MISSES));
    Mark then = last == null ? now : last;
    last = now;
    long misses = now.misses() - then.misses();
    Sample sample =
        Sample.drain(
            id,
            (now.nanos() - then.nanos()) / 1e9,
            now.hits() - then.hits() + misses,
            misses,
            source.recorders(),
            source.view().to(),
            now.nanos());
    if (sample.seconds() > 0) {
      source.report(SampleCodec.encode(sample));
    }
  }
}
