package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Usage;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Three proxies, two replicas and every loop, under one random fault after another. It runs for a
 * minute; {@code bin/soak} runs it for longer. The first proxy is stalled and cut off like the
 * others but never killed, so that whatever it leaks adds up.
 */
@Isolated("Leases are in real time")
class SoakTest {
  private static final long SEED = Long.getLong("soak.seed", 1);
  private static final Duration LENGTH = Duration.ofMinutes(Long.getLong("soak.minutes", 1));
  private static final String JAVA_OPTIONS = "-Dio.netty.leakDetection.level=paranoid";

  @AutoClose private final Tier tier = new Tier();
  private final List<Memcached> nodes = tier.nodes(6, "-m", "8");
  private final Random random = new Random(SEED);
  private final List<Memcached> listed = new ArrayList<>(nodes.subList(0, 4));
  private Trio trio;
  private List<ProxyProcess> proxies;

  private enum Fault {
    KILL_NODE,
    STALL_NODE,
    KILL_PROXY,
    STALL_PROXY,
    PARTITION,
    RESIZE,
    BAD_RELOAD
  }

  private record Footprint(long heapKb, long rssKb, long descriptors, long threads) {}

  @Test
  void nothingIsStaleMisdeliveredOrLeaked() throws Exception {
    start();
    List<Footprint> footprints = new ArrayList<>();
    Map<Fault, Integer> faults = new EnumMap<>(Fault.class);
    try (Auditors auditors =
        new Auditors(proxies.stream().map(ProxyProcess::address).toList(), SEED)) {
      long end = System.nanoTime() + LENGTH.toNanos();
      footprints.add(rest(auditors));
      Wait.until("the slab loop to act", () -> decisions().containsKey("slabs"));
      do {
        List<Fault> round = Arrays.asList(Fault.values());
        Collections.shuffle(round, random);
        for (Fault fault : round) {
          // So that the fault strikes a transition, in whatever phase that has reached.
          if (random.nextInt(3) == 0) {
            resize();
            hold(500, 1500);
          }
          inflict(fault);
          faults.merge(fault, 1, Integer::sum);
          auditors.awaitHits(1000);
        }
        footprints.add(rest(auditors));
      } while (System.nanoTime() + TimeUnit.SECONDS.toNanos(20) < end);
      Tier.report("soak with seed %d: %s; %s", SEED, auditors, faults);
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("with seed " + SEED + Proxies.logs(proxies), e);
    }
    proxies.forEach(SoakTest::assertCleanLog);
    assertFlat(footprints);
  }

  private void start() throws IOException {
    nodes.forEach(SoakTest::calcify);
    trio = new Trio(tier, this::settings, JAVA_OPTIONS);
    proxies = trio.proxies();
    Proxies.awaitWhole(proxies);
  }

  /**
   * Gives five pages to a slab class that nobody reads. The auditors' values fall into more classes
   * than a node has pages, so without these the slab loop would find no page to spare.
   */
  private static void calcify(Memcached node) {
    try (Wire wire = node.connect()) {
      Keys.store(wire, Keys.named("unread", 200), "0 0", key -> "x".repeat(20_000));
    }
  }

  private void inflict(Fault fault) {
    Memcached node = listed.get(random.nextInt(listed.size()));
    int member = fault == Fault.KILL_PROXY ? 1 + random.nextInt(2) : random.nextInt(3);
    ProxyProcess proxy = proxies.get(member);
    System.out.println(Instant.now() + " " + fault + " " + node.address() + " " + proxy.address());
    switch (fault) {
      case KILL_NODE -> {
        during(node::kill, 100, 3000, node::restart);
        calcify(node);
      }
      case STALL_NODE -> during(node::pause, 300, 4000, node::resume);
      case KILL_PROXY -> {
        usage(proxy).liveHeapBytes();
        hold(200, 400);
        assertCleanLog(proxy);
        during(proxy::kill, 100, 3000, proxy::restart);
      }
      case STALL_PROXY -> during(proxy.process()::pause, 500, 14_000, proxy.process()::resume);
      case PARTITION -> during(() -> trio.cutOff(proxy), 500, 14_000, trio::heal);
      case RESIZE -> resize();
      case BAD_RELOAD -> {
        proxy.save(
            trio.yaml(proxy).replace("replicas: 2", random.nextBoolean() ? "[" : "replicas: 9"));
        proxy
            .admin()
            .await(
                "a refusal",
                Wait.PATIENCE,
                status -> status.getJsonObject("config").getString("error") != null);
        trio.save(proxy);
      }
    }
  }

  private void during(Runnable begin, int leastMillis, int mostMillis, Runnable end) {
    begin.run();
    hold(leastMillis, mostMillis);
    end.run();
  }

  private void hold(int leastMillis, int mostMillis) {
    Uninterruptibles.sleepUninterruptibly(
        Duration.ofMillis(random.nextInt(leastMillis, mostMillis)));
  }

  /** Lists three to five of the first five nodes. The sixth is the autoscaler's. */
  private void resize() {
    List<Memcached> candidates = new ArrayList<>(nodes.subList(0, 5));
    Collections.shuffle(candidates, random);
    listed.clear();
    listed.addAll(candidates.subList(0, random.nextInt(3, 6)));
    proxies.forEach(trio::save);
  }

  /** Waits until all is well again, and measures the first proxy. */
  private Footprint rest(Auditors auditors) throws IOException {
    Proxies.awaitWhole(proxies);
    // Netty notices a leak at the first allocation after a collection.
    List<Long> heaps = proxies.stream().map(proxy -> usage(proxy).liveHeapBytes()).toList();
    auditors.awaitHits(3000);
    Usage first = usage(proxies.get(0));
    Footprint footprint =
        new Footprint(
            heaps.get(0) >> 10, first.rssBytes() >> 10, first.descriptors(), first.threads());
    Tier.report("%s; decisions %s", footprint, decisions());
    return footprint;
  }

  /** The recent ones that were acted on, by loop. Every proxy shows the coordinator's. */
  private Map<String, Long> decisions() {
    return proxies.stream()
        .flatMap(proxy -> Proxies.pool(proxy.status()).getJsonArray("decisions").stream())
        .distinct()
        .map(JsonObject.class::cast)
        .filter(decision -> !decision.getBoolean("advised"))
        .map(decision -> decision.getString("loop"))
        .collect(Collectors.groupingBy(loop -> loop, TreeMap::new, Collectors.counting()));
  }

  /** The margins cover coordinating, which comes and goes, and takes some 40 descriptors. */
  private static void assertFlat(List<Footprint> footprints) {
    Footprint early = footprints.get(footprints.size() / 4);
    Footprint last = footprints.get(footprints.size() - 1);
    assertThat(last.heapKb()).isLessThan(early.heapKb() + 16 * 1024);
    assertThat(last.rssKb()).isLessThan(early.rssKb() + 96 * 1024);
    assertThat(last.descriptors()).isLessThan(early.descriptors() + 64);
    assertThat(last.threads()).isLessThan(early.threads() + 32);
  }

  private static void assertCleanLog(ProxyProcess proxy) {
    proxy.process().requireAlive();
    assertThat(proxy.log().lines())
        .noneMatch(
            line ->
                line.contains("LEAK")
                    || line.contains("| at io.tidegate")
                    || line.contains("is not allowed"));
  }

  private static Usage usage(ProxyProcess proxy) {
    return new Usage(proxy.process().pid());
  }

  private String settings(int member) {
    return Tier.pool(
            Tier.addresses(listed),
            "replicas: 2",
            Tier.SHORT_TIMEOUT,
            "balance: {hot_keys: true, cachelets: true, slabs: true, epoch: 500ms, lease: 5s,"
                + " slab_misses: 200, tolerance: 5%}",
            "autoscale: {mode: true, database_rate: 300, min: 3, cooldown: 5s, window: 30s, standby: %s}"
                .formatted(ConfigFile.list(List.of(nodes.get(5).address()))))
        + "state_dir: state-%d\nthreads: 2\n".formatted(member);
  }
}
