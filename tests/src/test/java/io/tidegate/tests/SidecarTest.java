package io.tidegate.tests;

import static io.tidegate.tests.Proxies.awaitServers;
import static io.tidegate.tests.Proxies.awaitWhole;
import static io.tidegate.tests.Proxies.millisSince;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.tidegate.config.Address;
import io.tidegate.rig.Child;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.parallel.Isolated;

/** Two members and a light client that find each other by name, without a quorum. */
@Isolated("Leases are in real time")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SidecarTest {
  private final Tier tier = new Tier();
  private final int[] ports = {FreePorts.next(), FreePorts.next()};
  private final List<ProxyProcess> proxies = new ArrayList<>();
  private final List<Address> servers = new ArrayList<>();
  private List<Memcached> nodes;
  private Zone dns;
  private ProxyProcess sidecar;
  private ProxyProcess coordinator;

  @BeforeAll
  void start() throws IOException {
    nodes = tier.nodes(4);
    servers.addAll(Tier.addresses(nodes));
    // The sidecar has no address for this name, which is as good as a bad link.
    servers.set(0, new Address("node.test", servers.get(0).port()));
    dns = tier.own(new Zone());
    dns.put("node.test", List.of("127.0.0.1"));
    dns.put("proxies.test", List.of("127.0.0.1"));
    sidecar = Proxies.launch(tier, sidecar(3, tier.own(new Zone())));
    Proxies.awaitNotReady(sidecar, "has not joined the cluster");
    proxies.addAll(
        List.of(Proxies.launch(tier, member(0, 3)), Proxies.launch(tier, member(1, 3)), sidecar));
  }

  @BeforeEach
  void findCoordinator() {
    coordinator = awaitWhole(proxies);
  }

  @AfterAll
  void stop() throws Exception {
    tier.close();
  }

  @Test
  @Order(1)
  void aBadLinkFailsOnlyThatProxysWritesAndEvictsNothing() {
    List<String> keys = Keys.named("linked", 60);
    long epoch = Proxies.epoch(coordinator);
    try (Wire good = coordinator.connect();
        Wire bad = sidecar.connect()) {
      Keys.store(good, keys);
      var placement = Keys.placement(servers.subList(0, 3), 2);
      long began = System.nanoTime();
      for (String key : keys) {
        assertThat(bad.set(key, "new"))
            .isEqualTo(
                placement.apply(key).contains(servers.get(0))
                    ? "SERVER_ERROR this proxy cannot reach a node that its cluster can"
                    : "STORED");
      }
      Tier.report("60 writes over a bad link were answered in %d ms", millisSince(began));
      Keys.store(good, keys);
      Keys.assertAllHit(good, keys);
    }
    assertThat(Proxies.epoch(coordinator)).isEqualTo(epoch);
    sidecar.save(sidecar(3, dns));
    assertThat(sidecar.terminate()).isZero();
    sidecar.restart();
  }

  @Test
  @Order(2)
  void aNodeThatNobodyReachesLeavesTheViewAndComesBackPurged() {
    List<String> keys = Keys.named("failed", 200);
    try (Wire wire = sidecar.connect();
        Wire other = coordinator.connect()) {
      Keys.store(wire, keys);
      nodes.get(1).pause();
      // The sets that reach the stalled home are lost with it, and run there when it wakes.
      Keys.store(wire, keys, "0 0", key -> "stalled");
      coordinator.admin().awaitState("main", servers.get(1), "down");
      Keys.store(wire, keys, "0 0", key -> "new");
      nodes.get(1).resume();
      sidecar.admin().awaitState("main", servers.get(1), "up");
      awaitServers(proxies, 3);
      assertThat(Keys.fetch(other, keys).values()).hasSize(keys.size()).containsOnly("new");
    }
  }

  @Test
  @Order(3)
  void statusPlanAndEditsWorkThroughALightClient() throws IOException {
    Path next = Files.writeString(tier.directory().resolve("next.yaml"), sidecar(4, dns));
    JsonObject plan = new JsonObject(command("plan", next.toString(), "--json"));
    assertThat(Proxies.pool(plan).getLong("items")).isPositive();
    sidecar.save(sidecar(4, dns));
    String status = command("status", "--wait");
    long epoch = Proxies.epoch(coordinator);
    assertThat(status)
        .contains("Pool main: stable, epoch " + epoch, servers.get(3).toString())
        .containsPattern("127.0.0.1:\\d+ +coordinator +main " + epoch + " \\(its config differs\\)")
        .containsPattern("client +main " + epoch + "\\R");
  }

  @Test
  @Order(4)
  void aCoordinatorThatStopsFencesNobodyAndItsOlderFileUndoesNothing() {
    ProxyProcess stopped = coordinator;
    List<ProxyProcess> others = Proxies.without(proxies, stopped);
    try (Load load = new Load(others.stream().map(ProxyProcess::address).toList(), 1000).start()) {
      assertThat(stopped.terminate()).isZero();
      long left = System.nanoTime();
      awaitServers(others, 4);
      Tier.report("a successor had passed a barrier %d ms after SIGTERM", millisSince(left));
      load.run(500).assertFlawless();
    }
    assertThat(Proxies.logs(others)).doesNotContain("have lapsed");
    long epoch = Proxies.epoch(sidecar);
    stopped.restart();
    awaitServers(proxies, 4);
    assertThat(Proxies.epoch(stopped)).isEqualTo(epoch);
    assertThat(Proxies.pool(stopped.status()).getBoolean("config_differs")).isTrue();

    // The same file, with a higher revision, is a deliberate rollback.
    stopped.save(member(proxies.indexOf(stopped), 3).replace("secret:", "revision: 1, secret:"));
    awaitServers(proxies, 3);
    assertThat(Proxies.pool(sidecar.status()).getJsonArray("retired"))
        .containsExactly(servers.get(3).toString());
  }

  @Test
  @Order(5)
  void theWrongSecretChangesNothingAndSaysSo() {
    long epoch = Proxies.epoch(coordinator);
    String yaml =
        member(0, 2)
            .replace("secret: tide", "revision: 9, secret: ebb")
            .replace("bind: " + ports[0], "bind: " + FreePorts.next());
    try (ProxyProcess stranger = Proxies.launch(tier, yaml)) {
      Proxies.awaitNotReady(stranger, "cluster.secret differs");
      try (Wire wire = stranger.connect()) {
        assertThat(wire.set("stranger", "x")).startsWith("SERVER_ERROR");
      }
      assertThat(Proxies.epoch(coordinator)).isEqualTo(epoch);
      stranger.process().pause();
      sidecar.save(sidecar(4, dns).replace("secret:", "revision: 2, secret:"));
      awaitServers(proxies, 4);
      assertThat(Proxies.logs(proxies)).doesNotContain("have lapsed");
    }
  }

  @Test
  @Order(6)
  void aPausedMemberIsDroppedAndDoesNotCarryOnAlone() {
    ProxyProcess paused = Proxies.without(proxies.subList(0, 2), coordinator).get(0);
    List<String> keys = Keys.named("paused", 200);
    try (Wire sleeper = paused.connect();
        Wire wire = sidecar.connect()) {
      Keys.store(sleeper, keys);
      paused.process().pause();
      long began = System.nanoTime();
      sidecar.save(sidecar(3, dns).replace("secret:", "revision: 3, secret:"));
      awaitServers(List.of(sidecar, coordinator), 3);
      Tier.report("a member paused before a resize: stable after %d ms", millisSince(began));
      Keys.store(wire, keys, "0 0", key -> "new");
      Proxies.awaitInReach(coordinator, 1);
      paused.process().resume();
      long woke = System.nanoTime();
      Wait.until(
          "the paused member to serve again",
          () -> {
            Collection<String> values = Keys.fetch(sleeper, keys).values();
            assertThat(values).allMatch("new"::equals);
            return values.size() == keys.size();
          });
      Tier.report("a member that had been given up served again after %d ms", millisSince(woke));
    }
    assertThat(awaitWhole(proxies)).isSameAs(coordinator);
  }

  @Test
  @Order(7)
  void aNewPoolIsFoundedAndPurgedWhicheverProxyGetsTheFileFirst() {
    try (Wire node = nodes.get(3).connect()) {
      node.set("side:old", "left over");
    }
    String side =
        "  side: {servers: [\"%s\"]}\nroutes: [{pool: main}, {prefix: \"side:\", pool: side}]\nthreads:"
            .formatted(servers.get(3));
    sidecar.save(sidecar(3, dns).replace("threads:", side));
    Wait.until("the pool", () -> sidecar.admin().metric("tidegate_pool_epoch", "side") == 1);
    proxies.get(0).save(member(0, 3).replace("threads:", side));
    proxies.get(1).save(member(1, 3).replace("threads:", side));
    awaitWhole(proxies);
    try (Wire wire = sidecar.connect();
        Wire other = coordinator.connect()) {
      assertThat(wire.get("side:old")).isNull();
      assertThat(wire.set("side:new", "x")).isEqualTo("STORED");
      assertThat(other.get("side:new")).isEqualTo("x");
    }
  }

  @Test
  @Order(8)
  void onlyTheNamedAddressesAreBound() throws IOException {
    assertThat(bound(sidecar))
        .containsExactlyInAnyOrder(sidecar.address().port(), sidecar.config().admin().port());
    ProxyProcess member = proxies.get(0);
    assertThat(bound(member))
        .containsExactlyInAnyOrder(
            member.address().port(), member.config().admin().port(), ports[0]);
  }

  @Test
  @Order(9)
  void aStandaloneProxyLoadsNothingOfHazelcast() {
    String yaml = Tier.pool(servers.subList(1, 3));
    try (ProxyProcess alone = tier.spawn(yaml, "-verbose:class")) {
      alone.awaitSettled();
      assertThat(alone.terminate()).isZero();
      assertThat(alone.log().lines().filter(line -> line.contains(" io.tidegate.view.View ")))
          .hasSize(1);
      assertThat(alone.log().lines().filter(line -> line.contains(" com.hazelcast."))).isEmpty();
    }
  }

  /** The TCP ports that a process listens on, all of which must be on 127.0.0.1. */
  private static List<Integer> bound(ProxyProcess proxy) throws IOException {
    Set<String> own = new HashSet<>();
    try (Stream<Path> files = Files.list(Path.of("/proc/" + proxy.process().pid() + "/fd"))) {
      for (Path file : files.toList()) {
        try {
          own.add(Files.readSymbolicLink(file).toString());
        } catch (IOException e) {
          assertThat(file).as("closed since it was listed").doesNotExist();
        }
      }
    }
    List<Integer> ports = new ArrayList<>();
    for (Path table : List.of(Path.of("/proc/net/tcp"), Path.of("/proc/net/tcp6"))) {
      for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
        List<String> fields = Splitter.on(' ').omitEmptyStrings().splitToList(line);
        if (fields.get(3).equals("0A") && own.contains("socket:[" + fields.get(9) + "]")) {
          String local = fields.get(1);
          assertThat(local).contains("0100007F:");
          ports.add(Integer.parseInt(local.substring(local.indexOf(':') + 1), 16));
        }
      }
    }
    return ports;
  }

  private String command(String... arguments) {
    List<String> line = new ArrayList<>(List.of(ProxyProcess.launcher()));
    line.addAll(List.of(arguments));
    line.addAll(List.of("--admin", sidecar.config().admin().toString()));
    return Child.run(line.toArray(String[]::new));
  }

  private String member(int index, int size) {
    return common(size, dns)
        + "cluster: {bind: %d, members: [\"proxies.test:%d\", \"proxies.test:%d\"], secret: tide}\n"
            .formatted(ports[index], ports[0], ports[1]);
  }

  private String sidecar(int size, Zone names) {
    return common(size, names)
        + "cluster: {role: client, members: [\"127.0.0.1:%d\", \"127.0.0.1:%d\"], secret: tide}\n"
            .formatted(ports[0], ports[1]);
  }

  private String common(int size, Zone names) {
    return Tier.pool(servers.subList(0, size), "replicas: 2", Tier.SHORT_TIMEOUT)
        + "threads: 1\n"
        + names.yaml();
  }
}
