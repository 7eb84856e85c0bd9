package io.tidegate.tests;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tidegate.config.Address;
import io.tidegate.proxy.Tidegate;
import io.tidegate.rig.Child;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import io.vertx.core.json.JsonObject;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Pools whose servers come from DNS and from a stand-in for ElastiCache, all on loopback. */
class DiscoveryTest {
  private static final String NAME = "cache.test";
  private static final List<String> KEYS = Keys.named("k", 300);
  private static final String QUICK = ", refresh: 20ms, debounce: 100ms";

  @AutoClose private final Tier tier = new Tier();
  private final Zone zone = tier.own(new Zone());
  private final int port = FreePorts.address().port();
  private volatile String endpointReply = "";

  DiscoveryTest() throws IOException {}

  private static List<String> ips(int... numbers) {
    return IntStream.of(numbers).mapToObj(n -> "127.0.0." + n).toList();
  }

  private void startNodes(int... numbers) {
    ips(numbers).forEach(ip -> tier.nodeAt(new Address(ip, port)));
  }

  private String pool(String discovery, String settings) {
    return zone.yaml()
        + "pools: {main: {timeout: 20s, discovery: {"
        + discovery
        + "}"
        + settings
        + "}}\n";
  }

  private String dns() {
    return "dns: \"" + NAME + ":" + port + "\"";
  }

  private static List<String> hosts(JsonObject status) {
    return status.getJsonObject("pools").getJsonObject("main").getJsonArray("servers").stream()
        .map(server -> ((JsonObject) server).getString("host"))
        .toList();
  }

  private void awaitHosts(List<String> hosts) {
    tier.admin().await("" + hosts, Wait.PATIENCE, status -> hosts(status).equals(hosts));
    tier.admin().awaitSettled();
  }

  private void awaitDiscovery(String text) {
    Wait.until(
        () -> text + " in " + tier.admin().pool("main"),
        Wait.PATIENCE,
        () -> tier.admin().pool("main").getJsonObject("discovery").encode().contains(text));
  }

  private long epoch() {
    return tier.admin().pool("main").getLong("epoch");
  }

  @Test
  void aNamesAddressesAreFollowedWarmAndBadAnswersAreNot() {
    startNodes(2, 3, 10);
    zone.put(NAME, List.of("127.0.0.2", "127.0.0.3", "::1"));
    Wire wire = tier.start(pool(dns() + QUICK, ", replicas: 2"));
    KEYS.forEach(key -> wire.set(key, key));
    long epoch = epoch();

    zone.put(NAME, ips(2));
    awaitDiscovery("its answer has 1 servers, but the pool needs from 2");
    zone.remove(NAME);
    awaitDiscovery("does not resolve");
    assertThat(tier.admin().metric("tidegate_pool_discovery_up")).isZero();
    assertThat(hosts(tier.admin().status())).isEqualTo(ips(2, 3));
    assertThat(epoch()).isEqualTo(epoch);

    zone.put(NAME, ips(10, 3));
    awaitHosts(ips(3, 10));
    assertThat(wire.get(KEYS)).hasSize(KEYS.size());
    assertThat(tier.admin().metric("tidegate_pool_discovery_up")).isEqualTo(1);
    assertThat(tier.admin().metric("tidegate_pool_transitions_total")).isEqualTo(1);
  }

  @Test
  void aChangeWaitsOutTheDebounceAndAnAnswerMayExceedADatagram() {
    startNodes(2);
    zone.put(NAME, ips(2));
    tier.start(pool(dns() + ", refresh: 20ms, debounce: 1h", ""));

    zone.put(NAME, ips(IntStream.rangeClosed(2, 101).toArray()));
    awaitDiscovery("127.0.0.101");

    assertThat(tier.admin().pool("main").getJsonObject("discovery").getJsonArray("pending"))
        .hasSize(100);
    assertThat(hosts(tier.admin().status())).isEqualTo(ips(2));
  }

  @Test
  void aFirstStartNeedsAnAnswerAndALaterOneOnlyItsState() {
    startNodes(2, 3);
    String state = "state_dir: state\n";
    tier.save(state + pool(dns() + QUICK + ", start_timeout: 100ms", ""));
    assertThatThrownBy(() -> Tidegate.start(tier.config().path()))
        .hasMessageContainingAll("pool main has no servers", NAME);

    tier.save(state + pool(dns() + QUICK, ""));
    CompletableFuture.delayedExecutor(300, TimeUnit.MILLISECONDS)
        .execute(() -> zone.put(NAME, ips(2, 3)));
    Tidegate first = tier.startAsSaved();
    try (Wire wire = Wire.to(tier.address())) {
      KEYS.forEach(key -> wire.set(key, key));
    }
    first.close();

    zone.remove(NAME);
    tier.startAsSaved();
    assertThat(tier.connect().get(KEYS)).hasSize(KEYS.size());
    awaitDiscovery("does not resolve");
  }

  @Test
  void aListedPoolBecomesADiscoveredOneAndPlanSaysWhatItAssumes() throws IOException {
    startNodes(2, 3);
    Wire wire = tier.start(zone.yaml() + Tier.pool(List.of(new Address("127.0.0.2", port))));
    KEYS.forEach(key -> wire.set(key, key));
    Path draft = Files.writeString(tier.directory().resolve("draft.yaml"), pool(dns(), ""));
    Child plan = tier.command("plan", draft.toString());
    assertThat(plan.awaitExit()).as(plan.output()).isZero();
    assertThat(plan.output()).contains("no change", "was not asked");

    tier.apply(pool(dns() + QUICK, ""));
    awaitDiscovery("does not resolve");
    assertThat(wire.get(KEYS)).hasSize(KEYS.size());

    zone.put(NAME, ips(2, 3));
    awaitHosts(ips(2, 3));
    assertThat(wire.get(KEYS)).hasSize(KEYS.size());
  }

  @Test
  void aClusterFollowsTheProxyThatHasAnAnswer() throws IOException {
    startNodes(2, 3);
    Tier other = tier.own(new Tier());
    Zone otherZone = tier.own(new Zone());
    List<Address> members = List.of(FreePorts.address(), FreePorts.address());
    String cluster =
        "cluster: {name: t, bind: \"%s\", secret: a-secret-for-this-test, members: "
            + ConfigFile.list(members)
            + "}\n";
    String yaml = pool(dns() + QUICK, "");
    zone.put(NAME, ips(2));
    otherZone.put(NAME, ips(2));
    Wire wire = tier.start(cluster.formatted(members.get(0)) + yaml);
    other.start(cluster.formatted(members.get(1)) + yaml.replace(zone.yaml(), otherZone.yaml()));
    other.admin().awaitSettled();
    KEYS.forEach(key -> wire.set(key, key));

    zone.remove(NAME);
    awaitDiscovery("does not resolve");
    otherZone.put(NAME, ips(2, 3));

    awaitHosts(ips(2, 3));
    Wait.until("no difference", () -> tier.admin().pool("main").getString("note") == null);
    assertThat(wire.get(KEYS)).hasSize(KEYS.size());
    assertThat(hosts(other.admin().awaitSettled())).isEqualTo(ips(2, 3));
  }

  @Test
  void anEndpointsNodesAreFollowedWarmAndBadAnswersAreNot() throws IOException {
    startNodes(2, 3);
    zone.put("c.cfg.test", ips(1));
    zone.put("c.0002.test", ips(2));
    zone.put("c.0003.test", ips(3));
    endpointReply = cluster(2);
    Wire wire = tier.start(pool("elasticache: \"c.cfg.test:" + startEndpoint() + "\"" + QUICK, ""));
    KEYS.forEach(key -> wire.set(key, key));
    long epoch = epoch();

    Map.of(
            cluster(),
            "has 0 servers",
            "ERROR\r\n",
            "configuration endpoint",
            cluster(3).replace("END\r\n", ""),
            "closed the connection",
            "CONFIG cluster 0 1\r\n" + "x".repeat(100_000),
            "a line of over",
            "CONFIG cluster 0 1\r\n".repeat(1000),
            "malformed")
        .forEach(
            (reply, error) -> {
              endpointReply = reply;
              awaitDiscovery(error);
            });
    assertThat(epoch()).isEqualTo(epoch);

    endpointReply = cluster(3);
    awaitHosts(List.of("c.0003.test"));
    assertThat(wire.get(KEYS)).hasSize(KEYS.size());
  }

  private String cluster(int... numbers) {
    String nodes =
        IntStream.of(numbers)
            .mapToObj(n -> "c.000%d.test|127.0.0.%d|%d".formatted(n, n, port))
            .collect(Collectors.joining(" ", "7\n", "\n"));
    return "CONFIG cluster 0 " + nodes.length() + "\r\n" + nodes + "\r\nEND\r\n";
  }

  private int startEndpoint() throws IOException {
    ServerSocket server = tier.own(new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1")));
    Thread thread = new Thread(() -> serve(server), "endpoint");
    thread.setDaemon(true);
    thread.start();
    return server.getLocalPort();
  }

  private void serve(ServerSocket server) {
    while (!server.isClosed()) {
      try (Socket client = server.accept()) {
        var in = new BufferedReader(new InputStreamReader(client.getInputStream(), US_ASCII));
        if ("config get cluster".equals(in.readLine())) {
          client.getOutputStream().write(endpointReply.getBytes(US_ASCII));
        }
      } catch (IOException gone) {
        System.getLogger("endpoint").log(System.Logger.Level.DEBUG, gone);
      }
    }
  }
}
