package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Whatever goes wrong in a transition, it is reported, the transition ends and nothing is stale.
 */
@Execution(CONCURRENT)
class TransitionFaultTest {
  private static final Logger LOG = Logger.getLogger("io.tidegate");

  @AutoClose private final Tier tier = new Tier();
  private final List<String> warnings = new CopyOnWriteArrayList<>();

  @BeforeEach
  void captureWarnings() {
    Handler handler =
        new Handler() {
          @Override
          public void publish(LogRecord entry) {
            if (entry.getLevel().intValue() >= Level.WARNING.intValue()) {
              warnings.add(new SimpleFormatter().formatMessage(entry));
            }
          }

          @Override
          public void flush() {}

          @Override
          public void close() {}
        };
    LOG.addHandler(handler);
    tier.own(() -> LOG.removeHandler(handler));
  }

  private void assertReported(Address node, String cause) {
    assertThat(warnings).anyMatch(line -> line.contains(node.toString()) && line.contains(cause));
    assertThat(tier.admin().pool("main").getString("note")).contains(node.toString(), cause);
  }

  @ParameterizedTest
  @CsvSource({"source, 1", "source, 2", "target, 1", "target, 2"})
  void aNodeDiesWhileDrainingAndLaterReturns(String role, int replicas) {
    List<Memcached> nodes = tier.nodes(4);
    List<Relay> relays = tier.relays(nodes);
    List<Address> servers = Tier.through(relays);
    String[] settings = {"replicas: " + replicas, "transition: {rate: 600}"};
    tier.start(pool(servers.subList(0, 3), settings));
    Load load = tier.own(new Load(tier.address(), 3000)).start();
    tier.save(pool(servers, settings));
    tier.awaitPhase("draining");
    // Cut off rather than killed: a node that keeps its items is the one that can serve stale ones.
    Relay victim = relays.get(role.equals("source") ? 0 : 3);
    victim.cut();
    tier.admin().awaitState("main", victim.address(), "down");
    tier.awaitPhase("stable");
    load.run(500);
    victim.heal();
    tier.awaitUp(victim.address());
    load.run(500).assertFresh();
    assertThat(warnings).anyMatch(line -> line.contains(victim.address().toString()));
    Tier.report(
        "%s lost while draining, %d replicas: hit ratio %.3f",
        role, replicas, load.hitRatio(Long.MIN_VALUE, Long.MAX_VALUE));
  }

  @Test
  void aSourceIsKilledInTheMiddleOfItsDump() {
    List<Memcached> nodes = tier.nodes(2);
    Relay source = tier.relay(nodes.get(0));
    tier.start(pool(List.of(source.address())));
    Load load = tier.own(new Load(tier.address(), 3000)).start();
    source.filter(
        line -> {
          if (line.startsWith("lru_crawler")) {
            nodes.get(0).kill();
          }
          return line;
        });
    tier.apply(pool(List.of(nodes.get(1).address())));
    assertThat(tier.connect().set("k", "x")).isEqualTo("STORED");
    load.run(500).assertFresh();
    assertThat(warnings).anyMatch(line -> line.contains(source.address().toString()));
  }

  /** Grows the pool and shrinks it again, under load. */
  private Load growAndShrink(Address source, Address target, Runnable afterGrowing) {
    tier.start(pool(List.of(source)));
    Load load = tier.own(new Load(tier.address(), 500)).start();
    tier.apply(pool(List.of(source, target), "transition: {max_duration: 1s}"));
    afterGrowing.run();
    load.run(1500);
    tier.apply(pool(List.of(source), "transition: {max_duration: 1s}"));
    load.run(500).assertFresh();
    return load;
  }

  @Test
  void aSourceHasNoCrawler() {
    Address source = tier.node("-o", "no_lru_crawler").address();
    Load load =
        growAndShrink(source, tier.node().address(), () -> assertReported(source, "crawler"));
    assertThat(load.errors()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"1.5.22", "1.6.9"})
  void aSourceIsTooOldForMetaCommands(String version) {
    Relay old = tier.relay(tier.node());
    old.filterReplies(reply -> reply.replaceAll("(?i)(version) 1\\.6\\.\\d+", "$1 " + version));
    old.filter(line -> line.matches("(?s)m[gsdane]\\b.*") ? "unknown\r\n" : line);
    growAndShrink(
        old.address(), tier.node().address(), () -> assertReported(old.address(), "meta"));
  }

  @Test
  void anOldNodeServesTheTextProtocolRightAfterAChangeOfView() {
    Relay old = tier.relay(tier.node());
    old.filterReplies(reply -> reply.replaceAll("(?i)(version) 1\\.6\\.\\d+", "$1 1.5.22"));
    List<Address> servers = List.of(old.address(), tier.node().address());
    Wire wire = tier.start(pool(servers));
    tier.apply(pool(List.of(old.address())));
    assertThat(wire.set("k", "a")).isEqualTo("STORED");
    for (String verb : List.of("replace", "append", "prepend")) {
      assertThat(wire.call(verb + " k 0 0 1\r\n" + verb.charAt(0))).isEqualTo("STORED");
    }
    assertThat(wire.get("k")).isEqualTo("pra");
    assertThat(wire.call("delete k")).isEqualTo("DELETED");
  }

  @Test
  void aBusyCrawlerIsWaitedFor() {
    Memcached node = tier.node();
    Wire wire = tier.start(pool(List.of(node.address())));
    List<String> keys = Keys.named("k", 30_000);
    Keys.store(wire, keys);
    // memcached answers BUSY during a crawl, and this one pauses after every thousand items.
    Wire direct = tier.own(node.connect());
    assertThat(direct.call("lru_crawler sleep 1000000")).isEqualTo("OK");
    Wait.until("a crawl", () -> direct.call("lru_crawler crawl all").equals("OK"));
    tier.save(pool(List.of(tier.node().address())));
    Wait.until("the report", () -> tier.admin().pool("main").getString("note") != null);
    assertThat(direct.call("lru_crawler sleep 0")).isEqualTo("OK");
    tier.admin().awaitSettled();
    Keys.assertAllHit(wire, keys);
    assertReported(node.address(), "busy");
  }

  @Test
  void aFullTargetRefusesWhatItCannotHold() {
    Memcached source = tier.node();
    Memcached target = tier.node("-m", "2", "-M");
    Wire wire = tier.start(pool(List.of(source.address())));
    List<String> keys = Keys.named("k", 6000);
    Keys.store(wire, keys, "0 0", key -> key + "x".repeat(1000));
    tier.apply(pool(List.of(target.address())));
    assertThat(Keys.fetch(wire, keys))
        .hasSizeBetween(500, 3000)
        .allSatisfy((key, value) -> assertThat(value).isEqualTo(key + "x".repeat(1000)));
    assertReported(target.address(), "full");
    keys.forEach(key -> assertThat(wire.call("delete " + key)).isIn("DELETED", "NOT_FOUND"));
    tier.apply(pool(List.of(source.address())));
    assertThat(Keys.fetch(wire, keys)).isEmpty();
  }
}
