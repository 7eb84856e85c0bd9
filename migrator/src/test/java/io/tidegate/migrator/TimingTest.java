package io.tidegate.migrator;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.AccessConfig;
import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.config.TuningConfig;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.view.Fallback;
import io.tidegate.view.Layout;
import io.tidegate.view.LocalAgreement;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What depends on time, under a clock that only the test moves. */
class TimingTest implements Environment, Scheduler {
  private static final Address NODE = new Address("node.invalid", 1);

  private final TreeMap<Duration, List<Runnable>> timers = new TreeMap<>();
  private final List<String> lost = new ArrayList<>();
  private Duration now = Duration.ZERO;
  private double latency = 0.001;
  private int probesToFail;
  private final PoolConfig config =
      new PoolConfig(
          "main",
          List.of(Server.at(NODE)),
          PlacementKind.RENDEZVOUS,
          null,
          null,
          1,
          Duration.ofSeconds(1),
          PoolConfig.OnFailure.MISS,
          PoolConfig.Copies.EAGER,
          false,
          PoolFixture.warm(1000),
          AccessConfig.OPEN,
          null,
          TuningConfig.OFF);
  private final Pool pool =
      new Pool(
          config, LocalAgreement.open("main", Layout.Spec.of(config), null), key -> true, this);
  private final Health health = new Health(pool, (node, reason) -> lost.add(reason), () -> {});

  @Test
  void oneFailedProbeIsForgivenAndTwoAreNot() {
    health.watch(Set.of(NODE));
    probesToFail = 1;
    sleep(Duration.ofSeconds(5));
    assertThat(lost).isEmpty();
    probesToFail = 2;
    sleep(Duration.ofSeconds(2));
    assertThat(lost).containsExactly("refused");
  }

  @Test
  void aFlappingNodeWaitsLongerEachTimeUntilItHasStayedUp() {
    health.watch(Set.of(NODE));
    List<Long> waits = Stream.generate(this::millisToRecover).limit(11).toList();
    assertThat(waits).isSorted().startsWith(150L, 200L, 400L).endsWith(30_000L, 30_000L);
    sleep(Duration.ofMinutes(1));
    assertThat(millisToRecover()).isEqualTo(150);
  }

  private long millisToRecover() {
    Duration start = now;
    health.failed(NODE);
    while (!health.isReady(NODE)) {
      sleep(Duration.ofMillis(10));
    }
    health.joining(NODE);
    return now.minus(start).toMillis();
  }

  @Test
  void copyingKeepsToItsRateAndYieldsToSlowClients() {
    Pacer pacer = new Pacer(pool);
    assertThat(itemsIn(pacer, 10)).isBetween(9_900L, 10_100L);
    latency = 0.01;
    itemsIn(pacer, 3);
    assertThat(itemsIn(pacer, 10)).isBetween(1_200L, 1_300L);
    latency = 0.001;
    itemsIn(pacer, 6);
    assertThat(itemsIn(pacer, 10)).isBetween(9_900L, 10_100L);
  }

  private long itemsIn(Pacer pacer, int seconds) {
    long before = pacer.done();
    Duration end = now.plusSeconds(seconds);
    while (!pool.hasReached(end)) {
      pacer.pace(new Job(pool, pool.view()), pacer.batchSize(), () -> {});
    }
    return pacer.done() - before;
  }

  @Test
  void warmingMakesWayForARejoinWithinAMinute() {
    pool.configure(
        new PoolConfig(
            "main",
            config.servers(),
            config.placement(),
            config.hash(),
            null,
            1,
            config.timeout(),
            config.onFailure(),
            config.copies(),
            false,
            PoolFixture.onDemand(Duration.ofHours(1)),
            AccessConfig.OPEN,
            null,
            TuningConfig.OFF));
    View draining = Views.next(pool.view(), Phase.DRAINING, Fallback.ALWAYS);
    Transition transition = Transition.resume(pool, draining);
    Worker worker = new Worker(pool, failure -> {}, () -> {});
    transition.hurry();
    sleep(Duration.ofSeconds(45));
    assertThat(transition.advance(worker, draining)).isFalse();
    assertThat(transition.progress(draining)).isEqualTo(new PoolStatus.Progress(0, 0, 0.75, 15));
    sleep(Duration.ofSeconds(15));
    assertThat(transition.advance(worker, draining)).isTrue();
  }

  @Override
  public void sleep(Duration time) {
    Duration end = now.plus(time);
    while (!timers.isEmpty() && timers.firstKey().compareTo(end) <= 0) {
      now = timers.firstKey();
      timers.remove(now).forEach(Runnable::run);
    }
    now = end;
  }

  @Override
  public NodeLink link(Address node, Duration timeout) {
    return (NodeLink)
        Proxy.newProxyInstance(
            NodeLink.class.getClassLoader(),
            new Class<?>[] {NodeLink.class},
            (proxy, method, arguments) -> {
              if (method.getName().equals("probe") && probesToFail > 0) {
                probesToFail--;
                throw new IOException("refused");
              }
              return null;
            });
  }

  @Override
  public void schedule(Duration delay, Runnable task) {
    timers.computeIfAbsent(now.plus(delay), time -> new ArrayList<>()).add(task);
  }

  @Override
  public void execute(Runnable task) {
    schedule(Duration.ZERO, task);
  }

  @Override
  public Duration now() {
    return now;
  }

  @Override
  public Scheduler control() {
    return this;
  }

  @Override
  public Executor worker() {
    return this;
  }

  @Override
  public Executor probes() {
    return this;
  }

  @Override
  public long unixSeconds() {
    return now.toSeconds();
  }

  @Override
  public double clientLatency() {
    return latency;
  }

  @Override
  public void close() {}
}
