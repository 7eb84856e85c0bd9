package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.Admin;
import io.tidegate.rig.Child;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** What an operator sees and does: the admin port, the commands and signals. */
@Execution(CONCURRENT)
class OperationTest {
  @AutoClose private final Tier tier = new Tier();

  @Test
  void aProxyThatCannotStartSaysWhyAndExitsWithOne() {
    tier.save("pools: {main: {servers: [127.0.0.1:1], replica: 2}}\n");
    Child proxy = tier.own(ProxyProcess.launch(tier.config(), List.of(), "")).process();
    assertThat(proxy.awaitExit()).isEqualTo(1);
    assertThat(proxy.output()).contains("did you mean \"replicas\"?").doesNotContain("Exception");
  }

  @Test
  void healthReadinessAndStatusDescribeTheProxy() {
    List<Memcached> nodes = tier.nodes(2);
    List<Address> servers = Tier.addresses(nodes);
    tier.start(pool(servers));
    Admin admin = tier.admin();
    assertThat(admin.get("/healthz").statusCode()).isEqualTo(200);
    assertThat(admin.get("/readyz").statusCode()).isEqualTo(200);
    assertThat(admin.get("/absent").statusCode()).isEqualTo(404);
    assertThat(Tier.phase(admin.status())).isEqualTo("stable");
    long epoch = admin.pool("main").getLong("epoch");
    nodes.get(0).kill();
    tier.awaitDown(servers.get(0), Keys.homedAt(servers, 0));
    assertThat(admin.state("main", servers.get(1))).isEqualTo("up");
    assertThat(admin.pool("main").getLong("epoch")).isGreaterThan(epoch);
    assertThat(admin.get("/healthz").statusCode()).isEqualTo(200);
  }

  @Test
  void metricsCountByPoolNodeAndCommand() {
    List<Memcached> nodes = tier.nodes(3);
    Wire wire = tier.start(pool(Tier.addresses(nodes), "replicas: 2"));
    List<String> keys = Keys.named("k", 30);
    Keys.store(wire, keys);
    Keys.awaitReplicas(nodes, keys, 2);
    Keys.assertAllHit(wire, keys);
    assertThat(wire.get("absent")).isNull();
    Admin admin = tier.admin();
    String main = "pool=\"main\"";
    String set = "command=\"set\"";
    assertThat(admin.get("/metrics").headers().firstValue("content-type").orElseThrow())
        .startsWith("text/plain");
    assertThat(admin.metric("tidegate_pool_hits_total", main)).isEqualTo(30);
    assertThat(admin.metric("tidegate_pool_misses_total", main)).isEqualTo(1);
    assertThat(admin.metric("tidegate_pool_refills_total", main)).isEqualTo(30);
    assertThat(admin.metric("tidegate_pool_bundled_requests_total", main)).isEqualTo(1);
    assertThat(admin.metric("tidegate_pool_bundled_transactions_total", main)).isEqualTo(2);
    assertThat(admin.metric("tidegate_command_duration_seconds_count", main, set)).isEqualTo(30);
    assertThat(admin.metric("tidegate_command_duration_seconds_bucket", set, "le=\"+Inf\""))
        .isEqualTo(30);
    assertThat(admin.metric("tidegate_client_connections")).isEqualTo(1);
    for (Memcached node : nodes) {
      String label = "node=\"" + node.address() + "\"";
      assertThat(admin.metric("tidegate_node_up", label)).isEqualTo(1);
      assertThat(admin.metric("tidegate_node_transaction_duration_seconds_count", label))
          .isPositive();
    }
  }

  @Test
  void devRunsATierThatCanBeEditedAndStopsItsNodes() throws IOException {
    String port = String.valueOf(tier.address().port());
    String adminPort = String.valueOf(tier.config().admin().port());
    String directory = tier.directory().toString();
    Child dev =
        tier.own(
            Child.start(
                ProxyProcess.launcher(),
                "dev",
                "--port",
                port,
                "--admin-port",
                adminPort,
                "--dir",
                directory));
    Wait.until(
        "the greeting",
        () -> {
          dev.requireAlive();
          return dev.output().contains("Ctrl-C");
        });
    List<ProcessHandle> children = dev.handle().descendants().toList();
    assertThat(children).hasSizeGreaterThanOrEqualTo(3);
    Wire wire = tier.connect();
    List<String> keys = Keys.named("k", 300);
    Keys.store(wire, keys);

    Path config = tier.directory().resolve("tidegate.yaml");
    assertThat(dev.output()).contains(config.toString(), tier.address().toString());
    List<String> lines = Files.readAllLines(config);
    Files.write(config, lines.subList(0, lines.size() - 1));
    tier.admin().awaitSettled();
    assertThat(tier.admin().pool("main").getJsonArray("servers")).hasSize(2);
    Keys.assertAllHit(wire, keys);

    dev.terminate();
    assertThat(dev.awaitExit()).as(dev.output()).isZero();
    Wait.until("the nodes to stop", () -> children.stream().noneMatch(ProcessHandle::isAlive));
  }

  @Test
  void sigtermLetsASlowGetAndPendingInvalidationsFinish() {
    List<Memcached> nodes = tier.nodes(2);
    List<Relay> relays = tier.relays(nodes);
    ProxyProcess proxy = tier.spawn(pool(Tier.through(relays), "replicas: 2"), "");
    String read = Keys.homedAt(Tier.through(relays), 0);
    String written = Keys.homedAt(Tier.through(relays), 1);
    Wire reader = tier.connect();
    Keys.store(reader, List.of(read, written), "0 0", key -> "v1");
    Keys.awaitReplicas(nodes, List.of(read, written), 2);
    Wire idle = tier.connect();
    assertThat(idle.call("mn")).isEqualTo("MN");

    long gets = relays.get(0).getLines();
    relays.get(0).stallRepliesAfter(0);
    reader.send("get " + read + "\r\n");
    Wait.until("the get to be sent", () -> relays.get(0).getLines() > gets);
    relays.get(0).blackHole();
    try (Wire writer = Wire.to(tier.address())) {
      writer.send("set " + written + " 0 0 2 noreply\r\nv2\r\n");
    }
    Wait.until("the set", () -> Keys.heldBy(nodes.get(1), List.of(written)).containsValue("v2"));
    proxy.process().terminate();
    Wait.until("readiness to end", () -> proxy.admin().get("/readyz").statusCode() == 503);
    assertThat(idle.readToEnd()).isEmpty();
    relays.get(0).heal();
    assertThat(reader.items()).extracting(Wire.Item::value).containsExactly("v1");
    assertThat(proxy.process().awaitExit()).as(proxy.log()).isZero();
    assertThat(Keys.heldBy(nodes.get(0), List.of(written))).doesNotContainValue("v1");
    assertThat(proxy.log().lines().filter(line -> line.contains("state_dir"))).hasSize(1);
  }

  @Test
  void planForetellsAResizeAndStatusWaitsUntilTheNodeMayStop() throws IOException {
    List<Memcached> nodes = tier.nodes(3);
    List<Address> servers = Tier.addresses(nodes);
    Wire wire = tier.start(pool(servers));
    List<String> keys = Keys.named("k", 3000);
    Keys.store(wire, keys);
    long leaving = nodes.get(2).stat("curr_items");
    String smaller = pool(servers.subList(0, 2), "transition: {rate: 400}");
    Path next =
        Files.writeString(tier.directory().resolve("next.yaml"), tier.config().text(smaller));
    long epoch = tier.admin().pool("main").getLong("epoch");
    assertThat(output(tier.command("plan", next.toString())).replace(",", ""))
        .contains(String.valueOf(leaving))
        .contains(servers.stream().map(Address::toString).toList());
    assertThat(tier.admin().pool("main").getLong("epoch")).as("a dry run").isEqualTo(epoch);

    tier.save(smaller);
    assertThat(output(tier.command("status", "--wait"))).contains(servers.get(2).toString());
    assertThat(tier.admin().pool("main").getJsonArray("retired"))
        .contains(servers.get(2).toString());
    nodes.get(2).kill();
    Keys.assertAllHit(wire, keys);
  }

  @Test
  void routeNamesTheNodesThatHoldAKey() {
    List<Memcached> nodes = tier.nodes(3);
    tier.start(pool(Tier.addresses(nodes), "replicas: 2")).set("k", "x");
    Keys.awaitReplicas(nodes, List.of("k"), 2);
    String output = output(tier.command("route", "k"));
    for (Memcached node : nodes) {
      assertThat(output.contains(node.address().toString()))
          .as("%s in %s", node.address(), output)
          .isEqualTo(Keys.heldBy(node, List.of("k")).containsKey("k"));
    }
  }

  private static String output(Child command) {
    assertThat(command.awaitExit()).as(command.output()).isZero();
    return command.output();
  }
}
