package io.tidegate.proxy.control;

import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.tune.Tuner;
import io.tidegate.migrator.tune.TuningStatus;
import io.tidegate.migrator.tune.sample.Recorder;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.metrics.Tally;
import io.tidegate.proxy.tap.Sampler;
import io.tidegate.view.View;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One pool's self-tuning on this proxy: its sampler, and the loops if its coordinator is here. */
final class Tuning implements Sampler.Source {
  private final String pool;
  private final Workers workers;
  private final Supplier<View> views;
  private final Sampler sampler;
  private volatile @Nullable Tuner tuner;
  private volatile byte[] status = {};

  Tuning(String pool, Workers workers, Supplier<View> views) {
    this.pool = pool;
    this.workers = workers;
    this.views = views;
    sampler = new Sampler(this);
  }

  /** Runs the loops beside this coordinator. */
  void lead(PoolConfig config, Coordinator coordinator, Names names) {
    tuner = new Tuner(config, coordinator, views, names::resolve, latest -> status = latest);
    configure(config);
  }

  void configure(PoolConfig config) {
    sampler.configure(config.tuning());
    Tuner running = tuner;
    if (running != null) {
      running.configure(config);
    }
  }

  TuningStatus status() {
    return TuningStatus.decode(status);
  }

  void close() {
    sampler.close();
    Tuner running = tuner;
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
    Tuner running = tuner;
    if (running != null) {
      running.report(sample);
    }
  }
}
