package io.tidegate.proxy.control;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.tune.Tuner;
import io.tidegate.migrator.tune.TuningStatus;
import io.tidegate.migrator.tune.sample.Recorder;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.tap.Sampler;
import io.tidegate.view.Board;
import io.tidegate.view.View;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One pool's self-tuning on this proxy: its sampler, and the loops if its coordinator is here. */
final class Tuning implements Sampler.Source {
  private static final String TOPIC = "tuning";

  private final String pool;
  private final Board board;
  private final Workers workers;
  private final Supplier<View> views;
  private final Sampler sampler;
  private volatile @Nullable Tuner tuner;

  Tuning(String pool, Workers workers, Supplier<View> views, Board board) {
    this.board = board;
    this.pool = pool;
    this.workers = workers;
    this.views = views;
    sampler = new Sampler(this);
  }

  /** Runs the loops beside this coordinator. */
  void lead(
      PoolConfig config, Coordinator coordinator, Names names, Function<Address, Access> access) {
    Tuner started =
        new Tuner(
            config,
            coordinator,
            views,
            names::resolve,
            access,
            status -> board.share(TOPIC, status));
    tuner = started;
    board.onReport(TOPIC, (proxy, sample) -> started.report(sample));
  }

  /** Stops the loops in the background, since the coordinator has stopped. */
  @SuppressWarnings("FutureReturnValueIgnored") // Closing reports its own failures.
  void follow() {
    Tuner running = tuner;
    tuner = null;
    if (running != null) {
      CompletableFuture.runAsync(running::close);
    }
  }

  void sample(PoolConfig config) {
    sampler.configure(config.tuning());
  }

  void configure(PoolConfig config) {
    Tuner running = tuner;
    if (running != null) {
      running.configure(config);
    }
  }

  TuningStatus status() {
    byte[] status = board.shared(TOPIC);
    return TuningStatus.decode(status == null ? new byte[0] : status);
  }

  void close() {
    sampler.close();
    Tuner running = tuner;
    tuner = null;
    if (running != null) {
      running.close();
    }
  }

  @Override
  public List<Recorder> recorders() {
    return workers.recorders(pool);
  }

  @Override
  public Tally<PoolCount> tally() {
    return workers.pool(pool);
  }

  @Override
  public View view() {
    return views.get();
  }

  @Override
  public void report(byte[] sample) {
    board.report(TOPIC, sample);
  }
}
