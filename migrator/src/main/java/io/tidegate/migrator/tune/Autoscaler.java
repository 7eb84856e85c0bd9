package io.tidegate.migrator.tune;

import io.tidegate.config.AutoscaleConfig;
import io.tidegate.config.LoopMode;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.link.NodeStats;
import io.tidegate.migrator.link.Vitals;
import io.tidegate.migrator.tune.sample.Traffic;
import io.tidegate.migrator.tune.scale.Curve;
import io.tidegate.migrator.tune.scale.Damper;
import io.tidegate.migrator.tune.scale.Sizing;
import io.tidegate.view.View;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Keeps the hit-ratio curve, and decides the pool's size from it. The tuner's thread owns it. */
final class Autoscaler {
  private static final int MAX_POINTS = 64;

  /** Beyond this, more misses than predicted mean a cold pool, which more nodes would not help. */
  private static final double MAX_EXCESS = 1.5;

  private static final double SMOOTHING = 0.3;

  private final Fleet fleet;
  private final Damper damper = new Damper();
  private Curve curve = new Curve();
  private double bytesPerNode;
  private double reads;

  /** The misses of the pool, when it is full, over those that the curve predicts; at least 1. */
  private double excess = 1;

  private Duration fadedAt = Duration.ZERO;
  private @Nullable Sizing sizing;

  Autoscaler(Fleet fleet) {
    this.fleet = fleet;
  }

  /**
   * After any edit of the pool, the autoscaler waits a whole cool-down before it takes a node out.
   */
  void edited(PoolConfig config, Duration now) {
    damper.restart(now);
    fleet.reconsider();
    if (config.tuning().autoscale().mode() == LoopMode.OFF) {
      curve = new Curve();
      sizing = null;
    }
  }

  void observe(
      PoolConfig config,
      View view,
      boolean settled,
      Inbox.Epoch epoch,
      Collection<Vitals> vitals,
      Duration now) {
    AutoscaleConfig settings = config.tuning().autoscale();
    if (settings.mode() == LoopMode.OFF || vitals.isEmpty()) {
      return;
    }
    int current = view.to().addresses().size();
    learn(config, current, epoch, vitals, now);
    if (!curve.isReady()) {
      return;
    }
    int available = config.allServers().size();
    int min = Math.min(available, Math.max(settings.min(), config.replicas()));
    int max = Math.max(min, Math.min(settings.max(), available));
    smooth(epoch.traffic(), current, vitals);
    Sizing latest =
        Sizing.of(
            reads,
            nodes -> Math.max(0, 1 - excess * (1 - hitRatio(nodes))),
            current,
            min,
            max,
            settings);
    sizing = latest;
    // Whatever the curve says, a pool keeps its size while it fails its database or lacks a node.
    boolean strained = epoch.traffic().misses() > settings.databaseRate() || !view.down().isEmpty();
    if (strained && latest.nodes() < current && current <= max) {
      latest = new Sizing(current, latest.reads(), latest.needed(), hitRatio(current));
    }
    if (latest.nodes() >= current) {
      fleet.reconsider();
    }
    Optional<Sizing> change =
        damper.observe(
            latest, current, config.tuning().balance().persistence(), settings.cooldown(), now);
    if (change.isEmpty() || !settled || fleet.isBusy()) {
      return;
    }
    damper.restart(now);
    if (change.get().nodes() > current) {
      fleet.grow(config, view.to(), change.get(), now);
    } else {
      fleet.shrink(config, view.to(), change.get());
    }
  }

  /** Without this, the noisiest epoch of each cool-down would decide the size. */
  private void smooth(Traffic traffic, int nodes, Collection<Vitals> vitals) {
    double weight = sizing == null ? 1 : SMOOTHING;
    reads += weight * (traffic.reads() - reads);
    double predicted = Math.max(1, traffic.reads() * (1 - hitRatio(nodes)));
    // While memory is free, more of it would spare no miss.
    boolean full = vitals.stream().allMatch(said -> said.memory().freePages() == 0);
    double observed = full ? Math.min(MAX_EXCESS, traffic.misses() / predicted) : 1;
    excess = Math.max(1, excess + SMOOTHING * (observed - excess));
  }

  private void learn(
      PoolConfig config, int nodes, Inbox.Epoch epoch, Collection<Vitals> vitals, Duration now) {
    NodeStats any = vitals.iterator().next().memory();
    bytesPerNode =
        vitals.stream().mapToLong(said -> said.memory().capacityBytes()).average().orElseThrow()
            / config.replicas();
    curve.fade(
        Math.pow(
            0.5,
            (double) now.minus(fadedAt).toMillis()
                / config.tuning().autoscale().window().toMillis()));
    fadedAt = now;
    curve.add(
        epoch.trace(),
        epoch.level(),
        epoch.reads(),
        new Curve.Cache(
            (long) (nodes * bytesPerNode),
            bytes -> (int) any.footprint(bytes + Vitals.ITEM_OVERHEAD)),
        Instant.now().getEpochSecond());
  }

  private double hitRatio(int nodes) {
    return curve.hitRatio(nodes * bytesPerNode);
  }

  /** The curve at whole numbers of nodes, up to twice the pool's size or all that it could have. */
  JsonArray curve(PoolConfig config, int current) {
    JsonArray points = new JsonArray();
    int most = Math.max(2 * current, config.allServers().size());
    int step = (most + MAX_POINTS - 1) / MAX_POINTS;
    for (int nodes = step; sizing != null && nodes <= most; nodes += step) {
      points.add(
          JsonObject.of(
              "nodes",
              nodes,
              "bytes",
              Math.round(nodes * bytesPerNode * config.replicas()),
              "hit_ratio",
              hitRatio(nodes)));
    }
    return points;
  }

  @Nullable JsonObject status(int current) {
    Sizing latest = sizing;
    return latest == null
        ? null
        : JsonObject.of(
            "nodes",
            current,
            "recommended_nodes",
            latest.nodes(),
            "needed_hit_ratio",
            latest.needed(),
            "predicted_hit_ratio",
            hitRatio(current));
  }
}
