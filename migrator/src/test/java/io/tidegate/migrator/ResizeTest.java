package io.tidegate.migrator;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.config.TransitionConfig;
import io.tidegate.migrator.PoolStatus.State;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.view.Fallback;
import io.tidegate.view.Layout;
import io.tidegate.view.Phase;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ResizeTest extends PoolFixture {
  private static final List<String> KEYS = keys("k", 3000);

  private void startFilled(int size) {
    store(layout(size), KEYS, "v");
    start(size);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void everyItemFollowsItsKeyAndNothingIsLeftBehind(int copies) {
    replicas = copies;
    launch(5);
    startFilled(4);
    for (int size : new int[] {5, 3, 4}) {
      resize(size);
      assertThat(inPlace(layout(size), KEYS)).isEqualTo(3000L * copies).isEqualTo(itemCount());
    }
    assertThat(phases())
        .isEqualTo("stable" + " preparing switching draining closing stable".repeat(3));
    assertThat(coordinator.status().retired()).containsExactly(address(4));
    assertThat(coordinator.status().counters().transitions()).isEqualTo(3);
  }

  @Test
  void changingReplicasAndPlacementIsWarmToo() {
    launch(3);
    startFilled(3);
    replicas = 2;
    placement = PlacementKind.PROTEUS;
    resize(3);
    assertThat(inPlace(layout(3), KEYS)).isEqualTo(6000).isEqualTo(itemCount());
    replicas = 1;
    resize(3);
    assertThat(inPlace(layout(3), KEYS)).isEqualTo(3000).isEqualTo(itemCount());
  }

  @ParameterizedTest
  @EnumSource
  void aGainingNodeLosesWhatItHeldOfThePoolAndNothingElse(TransitionConfig.Mode mode) {
    settings = new TransitionConfig(mode, Duration.ofMinutes(5), 0, true, true);
    launch(2);
    List<String> foreign = keys("_", 100);
    node(0).set(foreign, "theirs");
    node(1).set(foreign, "theirs");
    node(1).set(keys("old", 100), "stale");
    startFilled(1);
    resize(2);
    assertThat(inPlace(layout(2), keys("old", 100))).isZero();
    assertThat(nodes).allMatch(node -> node.count(foreign, " u") == 100);
    boolean warm = mode == TransitionConfig.Mode.WARM;
    assertThat(node(1).count(KEYS, " u")).isEqualTo(warm ? on(layout(2), 1, KEYS).size() : 0);
    assertThat(phases().contains("draining")).isEqualTo(warm);
  }

  @Test
  void keysWrittenAfterTheDumpAreInTheFallbackAndMoveAsWell() {
    launch(2);
    List<String> late = on(layout(2), 1, keys("late", 100));
    onInstall =
        view -> {
          if (view.phase() == Phase.SWITCHING) {
            node(0).set(late, "v");
            late.forEach(key -> journal.written(bytes(key)));
          }
          return null;
        };
    startFilled(1);
    resize(2);
    Fallback fallback =
        views.stream().filter(v -> v.phase() == Phase.DRAINING).findAny().orElseThrow().fallback();
    Predicate<String> mayHold = key -> fallback.mayHold(address(0), bytes(key));
    assertThat(late).allMatch(mayHold);
    assertThat(on(layout(2), 1, KEYS)).allMatch(mayHold);
    assertThat(keys("absent", 1000).stream().filter(mayHold)).hasSizeLessThan(30);
    assertThat(node(1).count(late, " u")).isEqualTo(late.size());
  }

  @Test
  void aSourceThatBecomesACopyIsRefilledOnlyAfterClosing() {
    replicas = 2;
    launch(3);
    Layout to = layout(3);
    String key =
        KEYS.stream()
            .filter(k -> to.nodes(bytes(k), Set.of()).get(0).equals(address(2)))
            .findFirst()
            .orElseThrow();
    Node source = node(to.nodes(bytes(key), Set.of()).contains(address(0)) ? 0 : 1);
    AtomicReference<String> atClosing = new AtomicReference<>("unseen");
    onInstall =
        view -> {
          if (view.phase() == Phase.DRAINING) {
            source.ask("delete " + key + "\r\n");
            node(2).set(key, "new");
          } else if (view.phase() == Phase.CLOSING) {
            atClosing.set(source.get(key));
          }
          return null;
        };
    startFilled(2);
    resize(3);
    assertThat(atClosing.get()).isNull();
    assertThat(source.get(key)).isEqualTo("new");
    assertThat(node(2).get(key)).isEqualTo("new");
  }

  @Test
  void aStalledSwitchStepsBackAndIsTriedAgain() {
    launch(2);
    CompletableFuture<Void> gate = holdAt(Phase.SWITCHING);
    startFilled(1);
    coordinator.configure(config(2));
    until(() -> views.size() == 4);
    assertThat(phases()).isEqualTo("stable preparing switching preparing");
    assertThat(coordinator.status().nodes().get(1).state()).isEqualTo(State.JOINING);
    gate.complete(null);
    untilWhole();
    assertThat(inPlace(layout(2), KEYS)).isEqualTo(3000);
  }

  @Test
  void aConfigSavedWhilePreparingReversesTheTransition() {
    launch(2);
    CompletableFuture<Void> gate = holdAt(Phase.PREPARING);
    startFilled(1);
    coordinator.configure(config(2));
    untilPhase(Phase.PREPARING);
    coordinator.configure(config(1));
    gate.complete(null);
    until(() -> coordinator.status().counters().rollbacks() == 1);
    assertThat(phases()).isEqualTo("stable preparing stable");
    assertThat(node(0).count(KEYS, " u")).isEqualTo(3000);
  }

  @Test
  void aConfigSavedWhileDrainingIsQueued() {
    launch(2);
    CompletableFuture<Void> gate = holdAt(Phase.DRAINING);
    startFilled(1);
    coordinator.configure(config(2));
    until(() -> coordinator.status().phase() == Phase.DRAINING);
    coordinator.configure(config(1));
    assertThat(coordinator.status().note()).contains("queued");
    assertThat(coordinator.status().nodes())
        .contains(new PoolStatus.Node(address(1), State.RETIRING));
    gate.complete(null);
    untilWhole();
    assertThat(coordinator.status().counters().transitions()).isEqualTo(2);
    assertThat(node(0).count(KEYS, " u")).isEqualTo(3000);
  }

  @Test
  void aResizeWaitsForANewNodeButNotForOneThatIsDown() {
    launch(3);
    startFilled(2);
    cutOff(0);
    node(2).kill();
    coordinator.configure(config(3));
    until(() -> coordinator.status().note() != null);
    assertThat(coordinator.status().note()).contains("waits", address(2).toString());
    assertThat(phases()).doesNotContain("preparing");
    node(2).start();
    until(() -> coordinator.status().settled());
    assertThat(agreement.view().down()).containsExactly(address(0));
    heal(0);
    assertThat(node(0).stat("curr_items")).as("it missed a change of layout").isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"PREPARING", "SWITCHING", "DRAINING", "CLOSING"})
  void aSuccessorFinishesFromAnyPhase(Phase phase) {
    launch(3);
    CompletableFuture<Void> never = new CompletableFuture<>();
    onInstall = view -> view.phase() == phase ? never : null;
    startFilled(2);
    coordinator.configure(config(3));
    until(() -> views.stream().anyMatch(view -> view.phase() == phase));
    onInstall = view -> null;
    restart(3);
    untilWhole();
    assertThat(inPlace(layout(3), KEYS)).isEqualTo(3000).isEqualTo(itemCount());
  }

  @Test
  void warmingEndsAtMaxDurationAndLeavesNoClaim() {
    settings =
        new TransitionConfig(TransitionConfig.Mode.WARM, Duration.ofSeconds(1), 100, false, true);
    launch(2);
    startFilled(1);
    resize(2);
    long moved = coordinator.status().counters().itemsMoved();
    assertThat(moved).isLessThan(300).isEqualTo(node(1).stat("curr_items"));
    assertThat(coordinator.status().note()).contains("ran out of time");
    assertThat(views).allMatch(view -> view.fallback() == Fallback.NEVER);
  }

  @Test
  void aBusyCrawlerIsWaitedFor() {
    launch(2);
    AtomicInteger refusals = new AtomicInteger(3);
    faults.hook =
        (node, call) ->
            call.equals("dump") && refusals.getAndDecrement() > 0 ? NodeLink.Dump.BUSY : null;
    startFilled(1);
    resize(2);
    assertThat(inPlace(layout(2), KEYS)).isEqualTo(3000);
  }

  @Test
  void withoutACrawlerOnlyTheGainingNodeIsFlushed() {
    launch(2, "-o", "no_lru_crawler");
    node(1).set(KEYS, "stale");
    startFilled(1);
    resize(2);
    assertThat(node(0).count(KEYS, " u")).isEqualTo(3000);
    assertThat(node(1).count(KEYS, " u")).isZero();
    assertThat(coordinator.status().note()).contains("could not be dumped");
  }

  @Test
  void aNodeThatCannotBePurgedIsNotAdded() {
    launch(1);
    launch(1, "-X", "-F");
    node(1).set(KEYS, "stale");
    startFilled(1);
    coordinator.configure(config(2));
    until(() -> coordinator.status().counters().rollbacks() > 0);
    until(() -> String.valueOf(coordinator.status().note()).contains("cannot be purged"));
    assertThat(phases()).doesNotContain("switching");
  }

  @Test
  void aNodeWithoutCasMakesTheTransitionCold() {
    launch(2, "-C");
    startFilled(1);
    resize(2);
    assertThat(phases()).isEqualTo("stable preparing switching closing stable");
    assertThat(coordinator.status().note()).contains("cold");
  }

  @Test
  void fourFullNodesShrinkToTwoAndKeepWhatWasRead() {
    launch(4, "-m", "8");
    Layout four = layout(4);
    List<String> all = keys("item:", 120_000);
    store(four, all, "x".repeat(300));
    assertThat(nodes).allMatch(node -> node.stat("evictions") > 0);
    List<String> fifth = IntStream.range(0, 24_000).mapToObj(i -> all.get(5 * i)).toList();
    long hot = IntStream.range(0, 4).mapToLong(i -> node(i).count(on(four, i, fifth), "")).sum();
    start(4);
    resize(2);
    assertThat(inPlace(layout(2), fifth)).isGreaterThanOrEqualTo((long) Math.ceil(0.99 * hot));
    assertThat(itemCount()).as("the survivors stay full").isGreaterThan((long) (0.9 * 5 * hot / 2));
  }

  @Test
  void aPlanForetellsTheMoveAndChangesNothing() {
    launch(4);
    startFilled(3);
    node(0).set("_foreign", "v");
    Plan plan = coordinator.plan(Layout.Spec.of(config(4)), 100).join();
    int moving = on(layout(4), 3, KEYS).size();
    assertThat(plan.items()).isEqualTo(moving);
    assertThat(plan.share()).isBetween(0.24, 0.26);
    assertThat(plan.seconds()).isGreaterThanOrEqualTo(moving / 100);
    assertThat(plan.nodes().stream().mapToLong(Plan.Node::items).sum()).isEqualTo(3000);
    assertThat(plan.warnings()).isEmpty();
    node(3).kill();
    assertThat(coordinator.plan(Layout.Spec.of(config(4)), 0).join().warnings())
        .singleElement()
        .asString()
        .contains(address(3) + " does not answer");
    assertThat(phases()).isEqualTo("stable");
  }

  @Test
  void aPlanGoesByItsOwnTermsRatherThanThePools() {
    launch(2);
    startFilled(2);
    replicas = 2;
    Layout.Spec target = Layout.Spec.of(config(2));
    Plan.Terms brief = new Plan.Terms(100, Duration.ofSeconds(1), PoolConfig.Copies.EAGER);
    Plan eager = coordinator.plan(target, brief).join();
    assertThat(eager.items()).isEqualTo(KEYS.size());
    assertThat(eager.warnings()).singleElement().asString().contains("max_duration");
    Plan.Terms lazy = new Plan.Terms(100, Duration.ofSeconds(1), PoolConfig.Copies.ON_DEMAND);
    assertThat(coordinator.plan(target, lazy).join().items()).isZero();
  }

  @Test
  void aPlanSaysThatItLeftANewHostAlone() {
    launch(1);
    start(1);
    List<Server> servers = List.of(Server.at(address(0)), Server.at(new Address("127.0.0.2", 1)));
    Layout.Spec target = Layout.Spec.of(config(1).withServers(servers));
    assertThat(coordinator.plan(target, 0).join().warnings())
        .containsExactly(
            "127.0.0.2:1 is on a new host, so it was not contacted or checked for room");
  }

  @Test
  void aPlanRanksTheColdestNodeFirst() {
    launch(2);
    startFilled(2);
    long stored = node(1).stat("time");
    until(() -> node(1).stat("time") >= stored + 3);
    node(0).set(on(layout(2), 0, KEYS), "again");
    assertThat(coordinator.plan(Layout.Spec.of(config(1)), 0).join().nodes())
        .extracting(Plan.Node::address)
        .containsExactly(address(1), address(0));
  }
}
