package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.google.common.collect.Lists;
import io.tidegate.config.Address;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Edit the server list, and the hit ratio does not move. */
@Execution(CONCURRENT)
class ResizeTest {
  @AutoClose private final Tier tier = new Tier();

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void fourFiveThreeFourUnderLoad(int replicas) {
    List<Memcached> nodes = tier.nodes(5);
    List<Address> servers = Tier.addresses(nodes);
    // The rate keeps each transition draining for a while, so that clients work inside it.
    String[] settings = {"replicas: " + replicas, "transition: {rate: 5000}"};
    tier.start(pool(servers.subList(0, 4), settings));
    Load load = tier.own(new Load(tier.address(), 20_000)).start();
    for (int size : new int[] {5, 3, 4}) {
      tier.apply(pool(servers.subList(0, size), settings));
      load.run(500);
    }
    load.assertFlawless();
    Tier.report(
        "4-5-3-4 nodes, %d replicas: worst 100 ms window %.4f, %d operations checked",
        replicas, load.worstWindow(), load.operations());
    assertThat(load.worstWindow()).isGreaterThanOrEqualTo(0.99);
    Keys.awaitReplicas(nodes.subList(0, 4), load.lasting(), replicas);
  }

  @Test
  void everyOtherChangeOfLayoutIsWarmToo() {
    List<Address> servers = Tier.addresses(tier.nodes(4));
    List<Address> three = servers.subList(0, 3);
    tier.start(pool(three));
    Load load = tier.own(new Load(tier.address(), 3000)).start();
    String first = "\"" + servers.get(0) + "\"";
    tier.apply(pool(three).replace(first, "{address: " + first + ", weight: 3}"));
    tier.apply(pool(three, "placement: proteus"));
    tier.apply(pool(three, "replicas: 3"));
    tier.apply(pool(servers.subList(1, 4), "replicas: 2"));
    tier.apply(pool(servers, "hash_tag: g7"));
    load.assertFlawless();
    Tier.report(
        "weight, placement, replicas, swap, hash tag: worst window %.4f", load.worstWindow());
    assertThat(load.worstWindow()).isGreaterThanOrEqualTo(0.99);
  }

  @Test
  void fourFullNodesShrinkToTwoAndKeepWhatWasReadRecently() {
    List<Memcached> nodes = tier.nodes(4, "-m", "8");
    Wire wire = tier.start(pool(Tier.addresses(nodes)));
    List<String> all = Keys.named("k", 40_000);
    Keys.store(wire, all, "0 0", key -> "x".repeat(1000));
    nodes.forEach(node -> assertThat(node.stat("evictions")).isPositive());
    // The u flag tells which keys are there without counting as a read.
    List<String> held = new ArrayList<>();
    for (List<String> batch : Lists.partition(all, 500)) {
      wire.send(batch.stream().map(key -> "mg " + key + " u\r\n").collect(Collectors.joining()));
      batch.stream().filter(key -> wire.line().equals("HD")).forEach(held::add);
    }
    Collections.shuffle(held, new Random(1));
    List<String> recent = held.subList(0, held.size() / 5);
    assertThat(Keys.fetch(wire, recent)).hasSameSizeAs(recent);

    tier.apply(pool(Tier.addresses(nodes.subList(0, 2))));
    double survived = Keys.fetch(wire, recent).size() / (double) recent.size();
    Tier.report(
        "4 full nodes to 2: %.4f of the %d recently read keys survive", survived, recent.size());
    assertThat(survived).isGreaterThanOrEqualTo(0.99);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void growingKeepsFlagsAndExtendsNoTtl(int replicas) {
    List<Memcached> nodes = tier.nodes(3);
    Wire wire = tier.start(pool(Tier.addresses(nodes.subList(0, 2)), "replicas: " + replicas));
    List<String> keys = Keys.named("k", 600);
    List<String> distant = Keys.named("distant", 100);
    Keys.store(wire, keys, "7 60", key -> key);
    long fortyDays = Duration.ofDays(40).toSeconds();
    Keys.store(wire, distant, "0 " + (Instant.now().getEpochSecond() + fortyDays), key -> key);
    Wait.until("TTLs to run", () -> keys.stream().allMatch(key -> ttl(wire, key) < 59));
    tier.apply(pool(Tier.addresses(nodes), "replicas: " + replicas));
    assertThat(Keys.heldBy(nodes.get(2), keys)).hasSizeGreaterThan(100);
    assertThat(wire.retrieve("get " + String.join(" ", keys)))
        .hasSize(600)
        .allMatch(item -> item.flags() == 7 && item.value().equals(item.key()));
    keys.forEach(key -> assertThat(ttl(wire, key)).isBetween(1L, 58L));
    distant.forEach(key -> assertThat(ttl(wire, key)).isBetween(fortyDays - 100, fortyDays));
  }

  private static long ttl(Wire wire, String key) {
    return Long.parseLong(wire.call("mg " + key + " t").substring("HD t".length()));
  }

  @Test
  void keysOfAnyBytesAndLengthMove() {
    List<Address> servers = Tier.addresses(tier.nodes(2));
    tier.start(pool(servers.subList(0, 1)));
    List<String> keys = List.of("a b", "a\r\nb", "100%", "\u00ff\u0001", "K".repeat(250));
    Wire wire = tier.connect();
    keys.forEach(key -> Packet.request(Packet.SET, Packet.words(0, 0), key, key).call(wire));
    tier.apply(pool(servers.subList(1, 2)));
    assertThat(keys.stream().map(key -> Packet.request(Packet.GET, "", key, "").call(wire).value()))
        .containsExactlyElementsOf(keys);
  }

  @Test
  void aDeleteThatRacesTheCopyOutlastsUndoingTheResize() {
    List<Memcached> nodes = tier.nodes(2);
    Relay source = tier.relay(nodes.get(0));
    Wire wire = tier.start(pool(List.of(source.address())));
    List<String> keys = Keys.named("k", 2000);
    Keys.store(wire, keys);
    source.delay(Duration.ofMillis(2));
    tier.save(pool(List.of(source.address(), nodes.get(1).address()), "transition: {rate: 1000}"));
    tier.awaitPhase("draining");
    List<String> deleted = keys.subList(0, 1000);
    for (List<String> batch : Lists.partition(deleted, 20)) {
      wire.send(batch.stream().map(key -> "delete " + key + "\r\n").collect(Collectors.joining()));
      batch.forEach(key -> assertThat(wire.line()).isEqualTo("DELETED"));
    }
    tier.admin().awaitSettled();
    assertThat(Keys.fetch(wire, deleted)).isEmpty();
    source.heal();
    tier.apply(pool(List.of(source.address())));
    assertThat(Keys.fetch(wire, deleted)).isEmpty();
    Keys.assertAllHit(wire, keys.subList(1000, 2000));
  }

  @Test
  void configsSavedInMidTransitionAreAllSafe() {
    List<Address> servers = Tier.addresses(tier.nodes(4));
    String slow = "transition: {rate: 1000}";
    tier.start(pool(servers.subList(0, 2), slow));
    Load load = tier.own(new Load(tier.address(), 5000)).start();
    tier.save(pool(servers.subList(0, 3), slow));
    tier.awaitPhase("draining");
    tier.save(pool(servers.subList(0, 2), slow));
    tier.admin()
        .await("the save", Wait.PATIENCE, s -> !s.getJsonObject("config").getBoolean("pending"));
    tier.apply(pool(servers.subList(1, 4)));
    assertThat(servers.stream().map(server -> tier.admin().state("main", server)))
        .containsExactly("absent", "up", "up", "up");
    load.assertFlawless();
    assertThat(load.worstWindow()).isGreaterThanOrEqualTo(0.99);
  }

  @Test
  void aColdResizeMovesNothingAndBringsBackNothing() {
    List<Memcached> nodes = tier.nodes(2);
    List<Address> servers = Tier.addresses(nodes);
    String cold = "transition: {mode: cold}";
    Wire wire = tier.start(pool(servers.subList(0, 1), cold));
    List<String> staying = Keys.homedAt(servers, 0, 100);
    List<String> moving = Keys.homedAt(servers, 1, 100);
    Keys.store(wire, staying);
    Keys.store(wire, moving, "0 0", key -> "v1");
    tier.apply(pool(servers, cold));
    assertThat(wire.get(moving)).isEmpty();
    Keys.store(wire, moving, "0 0", key -> "v2");
    tier.apply(pool(servers.subList(0, 1), cold));
    assertThat(wire.get(moving)).isEmpty();
    Keys.assertAllHit(wire, staying);
  }

  @Test
  void maxDurationEndsASlowTransition() {
    List<Address> servers = Tier.addresses(tier.nodes(2));
    Wire wire = tier.start(pool(servers.subList(0, 1)));
    List<String> moving = Keys.homedAt(servers, 1, 5000);
    Keys.store(wire, moving);
    tier.apply(pool(servers, "transition: {rate: 20, max_duration: 1s}"));
    assertThat(Keys.fetch(wire, moving)).hasSizeLessThan(2500);
    Keys.store(wire, moving, "0 0", key -> "v2");
    tier.apply(pool(servers.subList(0, 1)));
    assertThat(Keys.fetch(wire, moving).values()).hasSize(5000).containsOnly("v2");
  }
}
