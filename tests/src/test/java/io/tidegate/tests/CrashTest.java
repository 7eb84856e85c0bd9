package io.tidegate.tests;

import static io.tidegate.tests.Tier.pool;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Relay;
import io.tidegate.rig.Wait;
import io.tidegate.rig.Wire;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** With {@code state_dir}, a proxy that is killed in any phase carries on safely. */
@Execution(CONCURRENT)
class CrashTest {
  @AutoClose private final Tier tier = new Tier();
  private final List<Relay> relays = tier.relays(tier.nodes(3));
  private final List<Address> servers = Tier.through(relays);

  private String config(int size, int rate) {
    return "state_dir: state\n"
        + pool(servers.subList(0, size), "transition: {rate: " + rate + "}");
  }

  /**
   * Holds up matching request lines at every node, and returns once the cause has led to one. They
   * go on when the result is completed.
   */
  private CompletableFuture<Void> hold(Predicate<String> lines, Runnable cause) {
    AtomicBoolean arrived = new AtomicBoolean();
    CompletableFuture<Void> release = new CompletableFuture<>();
    tier.own(() -> release.complete(null));
    UnaryOperator<String> gate =
        line -> {
          if (lines.test(line)) {
            arrived.set(true);
            release.join();
          }
          return line;
        };
    relays.forEach(relay -> relay.filter(gate));
    cause.run();
    Wait.until("a request to hold up", arrived::get);
    return release;
  }

  /**
   * Starts a transition and keeps it in the phase, by holding up something that the phase needs.
   */
  private CompletableFuture<Void> enter(String phase, int size) {
    if (phase.equals("draining")) {
      tier.save(config(size, 500));
      return new CompletableFuture<>();
    }
    String dumping = phase.equals("closing") ? "closing" : "preparing";
    CompletableFuture<Void> dumps =
        hold(
            line ->
                line.startsWith("lru_crawler") && Tier.phase(tier.admin().status()).equals(dumping),
            () -> tier.save(config(size, 0)));
    if (phase.equals(dumping)) {
      return dumps;
    }
    // A request that does not finish stalls the barrier after switching.
    CompletableFuture<Void> request =
        hold(
            line -> line.startsWith("set held "),
            () -> tier.connect().send("set held 0 0 1\r\nx\r\n"));
    dumps.complete(null);
    return request;
  }

  @Test
  void killedInEachPhaseUnderLoad() {
    ProxyProcess proxy = tier.spawn(config(2, 0), "");
    Load load = tier.own(new Load(tier.address(), 3000)).start();
    int size = 2;
    for (String phase : List.of("preparing", "switching", "draining", "closing")) {
      size = 5 - size;
      CompletableFuture<Void> held = enter(phase, size);
      tier.awaitPhase(phase);
      proxy.kill();
      relays.forEach(Relay::heal);
      held.complete(null);
      Wait.until("the nodes to finish", () -> relays.stream().allMatch(relay -> relay.open() == 0));
      long killed = System.nanoTime();
      proxy.restart();
      proxy.awaitSettled();
      assertThat(tier.admin().pool("main").getJsonArray("servers")).hasSize(size);
      double ratio = load.run(1000).hitRatio(killed, System.nanoTime());
      Tier.report("killed while %s: hit ratio %.4f after the restart", phase, ratio);
      assertThat(ratio).as(phase).isGreaterThanOrEqualTo(0.99);
    }
    load.assertFresh();
  }

  @Test
  void aRestartRemembersANodeThatWasDownAndWarmsAListThatChanged() {
    String state = "state_dir: state\n";
    ProxyProcess proxy = tier.spawn(state + pool(servers.subList(0, 2), "replicas: 2"), "");
    List<String> keys = Keys.named("k", 200);
    Wire before = tier.connect();
    Keys.store(before, keys, "0 0", key -> "v1");
    relays.get(0).cut();
    tier.awaitDown(servers.get(0), Keys.homedAt(servers, 0));
    Keys.store(before, keys);
    proxy.kill();
    relays.get(0).heal();
    tier.save(state + pool(List.of(servers.get(0), servers.get(2)), "replicas: 2"));
    proxy.restart();
    Wire after = tier.connect();
    assertThat(after.get(keys)).doesNotContainValue("v1");
    tier.awaitUp(servers.get(0));
    Keys.assertAllHit(after, keys);
  }
}
