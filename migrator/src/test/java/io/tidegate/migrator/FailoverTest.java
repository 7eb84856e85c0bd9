package io.tidegate.migrator;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.view.Phase;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FailoverTest extends PoolFixture {
  private static final List<String> KEYS = keys("k", 2000);

  private List<String> startFilled(int size) {
    store(layout(size), KEYS, "v1");
    start(size);
    return on(layout(size), 0, KEYS);
  }

  @Test
  void aNodeLeavesInTwoStepsWithABarrierBetween() {
    launch(3);
    startFilled(3);
    CompletableFuture<Void> gate = holdAt(Phase.STABLE);
    faults.cut.addAll(List.of(address(0), address(1)));
    coordinator.suspect(new Address("unknown.invalid", 1), "timeout");
    coordinator.suspect(address(0), "timeout");
    until(() -> views.size() == 2);
    coordinator.suspect(address(0), "timeout");
    coordinator.suspect(address(1), "timeout");
    assertThat(agreement.view().leaving()).containsExactly(address(0));
    assertThat(agreement.view().down()).isEmpty();
    gate.complete(null);
    until(() -> coordinator.status().counters().failovers() == 2);
    assertThat(views.get(2).down()).containsExactly(address(0));
    assertThat(agreement.view().down()).containsExactlyInAnyOrder(address(0), address(1));
  }

  @Test
  void aShortOutageCostsOnlyTheKeysWrittenDuringIt() {
    launch(2);
    List<String> held = startFilled(2);
    journal.missed(address(0), bytes(held.get(0)));
    cutOff(0);
    journal.missed(address(0), bytes(held.get(1)));
    AtomicLong heldAtSwitch = new AtomicLong(-1);
    onInstall =
        view -> {
          if (view.phase() == Phase.SWITCHING) {
            journal.missed(address(0), bytes(held.get(2)));
          } else if (view.phase() == Phase.CLOSING) {
            heldAtSwitch.set(node(0).count(held.subList(0, 3), " u"));
          }
          return null;
        };
    AtomicBoolean dumped = new AtomicBoolean();
    faults.hook =
        (node, call) -> {
          dumped.compareAndSet(false, call.equals("dump"));
          return null;
        };
    heal(0);
    assertThat(heldAtSwitch).hasValue(0);
    assertThat(node(0).count(held, " u")).isEqualTo(held.size() - 3);
    assertThat(dumped).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"flush", "flush while switching", "new IP", "restart", "new route"})
  void aNodeIsPurgedWholeWhenItsNotesCannotBeTrusted(String cause) {
    launch(2);
    List<String> held = startFilled(2);
    node(0).set("_foreign", "theirs");
    cutOff(0);
    switch (cause) {
      case "flush" -> journal.missedAll(address(0));
      case "new IP" -> coordinator.distrust(address(0));
      case "restart" -> restart(2);
      case "new route" -> coordinator.purge(key -> false).join();
      default ->
          onInstall =
              view -> {
                if (view.phase() == Phase.SWITCHING) {
                  journal.missedAll(address(0));
                }
                return null;
              };
    }
    heal(0);
    assertThat(node(0).count(held, " u")).isZero();
    assertThat(node(0).get("_foreign")).isEqualTo("theirs");
  }

  @Test
  void aNewIpDuringTheLastBarrierOfARejoinIsNotForgotten() {
    launch(2);
    List<String> held = startFilled(2);
    cutOff(0);
    CompletableFuture<Void> gate = holdAt(Phase.CLOSING);
    faults.cut.clear();
    untilPhase(Phase.CLOSING);
    coordinator.distrust(address(0));
    gate.complete(null);
    until(() -> coordinator.status().counters().rejoins() == 2);
    assertThat(node(0).count(held, " u")).isZero();
  }

  @Test
  void aReplicaThatMissedAWriteGetsTheNewValue() {
    replicas = 2;
    launch(2);
    startFilled(2);
    cutOff(0);
    List<String> written = KEYS.subList(0, 20);
    node(1).set(written, "v2");
    written.forEach(key -> journal.missed(address(0), bytes(key)));
    heal(0);
    assertThat(written).allMatch(key -> "v2".equals(node(0).get(key)));
    assertThat(inPlace(layout(2), KEYS)).isEqualTo(4000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void probesAloneGetARestartedReplicaRefilled(boolean staysDown) {
    replicas = 2;
    launch(3);
    AtomicInteger probes = new AtomicInteger();
    faults.hook =
        (node, call) -> {
          probes.addAndGet(node.equals(address(0)) && call.equals("probe") ? 1 : 0);
          return null;
        };
    startFilled(3);
    until(() -> probes.get() > 1);
    node(0).kill();
    if (staysDown) {
      until(() -> coordinator.status().nodes().get(0).state() == PoolStatus.State.DOWN);
    }
    node(0).start();
    until(() -> coordinator.status().counters().rejoins() == 1);
    untilWhole();
    assertThat(inPlace(layout(3), KEYS)).isEqualTo(4000);
  }

  @Test
  void rehashingThereAndBackRevivesNoOldValue() {
    onFailure = PoolConfig.OnFailure.REHASH;
    launch(2);
    List<String> held = startFilled(2);
    node(1).set(held, "ancient");
    cutOff(0);
    until(() -> coordinator.status().counters().transitions() == 1);
    assertThat(agreement.view().after(bytes(held.get(0)))).containsExactly(address(1));
    assertThat(node(1).count(held, " u")).isZero();
    node(1).set(held.get(0), "v2");
    heal(0);
    assertThat(agreement.view().to().spec().skipped()).isEmpty();
    assertThat(node(0).get(held.get(0))).isEqualTo("v2");
    assertThat(node(0).count(held, " u")).isEqualTo(1);
    assertThat(node(1).count(held, " u")).isZero();
  }

  @Test
  void aFailureWhilePreparingDropsTheTransitionWhichIsPlannedAgain() {
    launch(3);
    startFilled(2);
    CompletableFuture<Void> gate = holdAt(Phase.PREPARING);
    coordinator.configure(config(3));
    untilPhase(Phase.PREPARING);
    faults.cut.add(address(0));
    coordinator.suspect(address(0), "timeout");
    gate.complete(null);
    until(() -> coordinator.status().settled());
    assertThat(views.get(2).phase()).isEqualTo(Phase.STABLE);
    assertThat(views.get(2).to().addresses()).hasSize(2);
    assertThat(views.get(2).leaving()).containsExactly(address(0));
    assertThat(agreement.view().down()).containsExactly(address(0));
  }

  @ParameterizedTest
  @CsvSource({"0,read", "2,claim", "2,fill"})
  void aTransitionOutlivesANodeThatDiesWhileDraining(int victim, String during) {
    launch(3);
    startFilled(2);
    faults.hook =
        (node, call) -> {
          if (node.equals(address(victim)) && call.equals(during)) {
            node(victim).kill();
          }
          return null;
        };
    resize(3);
    assertThat(agreement.view().down()).containsExactly(address(victim));
    if (victim == 0) {
      List<String> fromLiveSource = on(layout(3), 2, on(layout(2), 1, KEYS));
      assertThat(node(2).count(fromLiveSource, " u"))
          .isEqualTo(fromLiveSource.size())
          .isEqualTo(node(2).stat("curr_items"));
    }
  }

  @Test
  void anUnreplicatedNodeReturnsEmptyWithoutWaitingForTheDrain() {
    settings = onDemand(Duration.ofHours(1));
    launch(3);
    startFilled(2);
    coordinator.configure(config(3));
    untilPhase(Phase.DRAINING);
    cutOff(0);
    faults.cut.clear();
    until(() -> agreement.view().down().isEmpty());
    assertThat(agreement.view().phase()).isEqualTo(Phase.DRAINING);
    assertThat(itemCount()).isEqualTo(on(layout(2), 1, KEYS).size());
    settings = onDemand(Duration.ofMillis(1));
    resize(3);
    assertThat(node(2).stat("curr_items")).as("nothing moves in the background").isZero();
  }

  @Test
  void aBrokenBarrierIsRepeatedAndItsLostNotesCostAFullPurge() {
    launch(2);
    List<String> held = startFilled(2);
    holdAt(Phase.STABLE).completeExceptionally(new IllegalStateException("lost"));
    cutOff(0);
    assertThat(views.get(2).leaving()).containsExactly(address(0));
    heal(0);
    assertThat(node(0).count(held, " u")).isZero();
  }

  @Test
  void failoverAndRejoinNeedNoDiskButAResizeDoes() throws IOException {
    launch(3);
    startFilled(2);
    Files.createDirectory(dir.resolve("state/main.view.tmp"));
    cutOff(0);
    heal(0);
    coordinator.configure(config(3));
    until(() -> String.valueOf(coordinator.status().note()).contains("cannot be published"));
    assertThat(agreement.view().nodes()).hasSize(2);
  }

  @Test
  void aPurgeDeletesItsKeysEverywhereAndFailsOnceClosed() {
    launch(2);
    startFilled(2);
    nodes.forEach(node -> node.set(keys("_new", 50), "stale"));
    coordinator.purge(key -> key[0] == '_').join();
    assertThat(itemCount()).isEqualTo(2000);
    coordinator.close();
    assertThat(coordinator.purge(key -> true)).isCompletedExceptionally();
  }
}
