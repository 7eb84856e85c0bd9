package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.proxy.Tidegate;
import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** Every kind of address, toward clients and toward nodes. */
@Execution(CONCURRENT)
class NetworkTest {
  @AutoClose private final Tier tier = new Tier();

  @Test
  void ipv4Ipv6AndUnixSocketsWorkOnBothSides() throws IOException {
    List<Memcached> nodes =
        List.of(
            tier.node(),
            tier.nodeAt(new Address("::1", FreePorts.next())),
            tier.nodeAt(Address.unix(tier.directory().resolve("node.sock").toString())));
    List<Address> listen =
        List.of(
            tier.address(),
            new Address("::1", FreePorts.next()),
            Address.unix(tier.directory().resolve("proxy.sock").toString()));
    String head = "listen: " + ConfigFile.list(listen) + "\nadmin: " + tier.config().admin() + "\n";
    Files.writeString(tier.config().path(), head + pool(Tier.addresses(nodes)));
    assertThat(tier.startAsSaved().listening()).hasSize(3);
    List<String> keys = Keys.named("k", 300);
    Keys.store(tier.own(Wire.to(listen.get(2))), keys);
    listen.forEach(address -> Keys.assertAllHit(tier.own(Wire.to(address)), keys));
    nodes.forEach(node -> assertThat(Keys.heldBy(node, keys)).hasSizeGreaterThan(50));

    // The control plane must reach each kind too.
    Files.writeString(tier.config().path(), head + pool(List.of(tier.node().address())));
    tier.admin().awaitSettled();
    Keys.assertAllHit(tier.connect(), keys);
  }

  @Test
  void portZeroTakesAFreePort() throws IOException {
    String pool = pool(List.of(tier.node().address()));
    Files.writeString(tier.config().path(), "listen: 127.0.0.1:0\nadmin: 127.0.0.1:0\n" + pool);
    Tidegate proxy = tier.startAsSaved();
    assertThat(new Admin(proxy.admin()).get("/healthz").statusCode()).isEqualTo(200);
    for (int client = 0; client < 4; client++) {
      assertThat(tier.own(Wire.to(proxy.listening().get(0))).set("k", "x")).isEqualTo("STORED");
    }
  }

  @Test
  void aNameIsFollowedAndNoKeyIsRemapped() throws IOException {
    Zone zone = tier.own(new Zone());
    int port = FreePorts.next();
    Memcached first = tier.nodeAt(new Address("127.0.0.2", port));
    Memcached second = tier.nodeAt(new Address("127.0.0.3", port));
    Address name = new Address("cache.tidegate.test", port);
    List<Address> servers = List.of(name, tier.node().address());
    List<String> named = Keys.homedAt(servers, 0, 50);
    List<String> others = Keys.homedAt(servers, 1, 50);
    String settings = "dns: {servers: [\"" + zone.address() + "\"], refresh: 100ms}\n";
    Wire wire = tier.start(settings + pool(servers, Tier.SHORT_TIMEOUT));
    Keys.store(wire, others);
    assertThat(wire.set(named.get(0), "x")).startsWith("SERVER_ERROR");

    String probe = Keys.homedAt(servers, 0, 51).get(50);
    Consumer<Memcached> follow =
        node -> {
          Wait.until(
              "writes to reach " + node.address(),
              () ->
                  wire.set(probe, "x").equals("STORED")
                      && !Keys.heldBy(node, List.of(probe)).isEmpty());
          tier.awaitUp(name);
        };
    zone.put(name.host(), List.of("127.0.0.2"));
    follow.accept(first);
    Keys.store(wire, named);
    assertThat(Keys.heldBy(first, named)).hasSize(50);

    Keys.store(tier.own(second.connect()), named, "0 0", key -> "left by another use");
    zone.put(name.host(), List.of("127.0.0.3"));
    follow.accept(second);
    assertThat(Keys.fetch(wire, named).values()).doesNotContain("left by another use");
    Keys.store(wire, named);
    assertThat(Keys.heldBy(second, named)).hasSize(50);
    Keys.assertAllHit(wire, others);
  }
}
