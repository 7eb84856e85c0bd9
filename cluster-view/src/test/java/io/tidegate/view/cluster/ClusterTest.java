package io.tidegate.view.cluster;

import static io.tidegate.view.cluster.Stage.node;
import static io.tidegate.view.cluster.Stage.spec;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.view.Agreement;
import io.tidegate.view.Board;
import io.tidegate.view.Digest;
import io.tidegate.view.Digests;
import io.tidegate.view.Layout;
import io.tidegate.view.Notes;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import io.tidegate.view.cluster.Stage.Proxy;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ClusterTest {
  private static final byte[] KEY = {'k'};

  @Test
  void theOldestMemberLeadsAndABarrierBringsEveryProxysNotes() {
    Stage stage = new Stage(2).with(3, 2);
    assertThat(stage.proxies)
        .allMatch(Proxy::serves)
        .filteredOn(Proxy::leads)
        .containsExactly(stage.get(0));
    stage.get(1).journal.written(KEY);
    List<byte[]> many =
        IntStream.range(0, 30_000).mapToObj(i -> ("key" + i).getBytes(UTF_8)).toList();
    many.forEach(stage.get(2).journal::written);
    stage.get(4).journal.missed(node(1), KEY);
    CompletableFuture<Notes> barrier = stage.get(0).publish(Set.of());
    assertThat(stage.until(barrier::isDone)).isLessThan(10);
    assertThat(stage.proxies).allMatch(proxy -> proxy.seat.view().epoch() == 2);
    assertThat(barrier.join().written().mightContain(KEY)).isTrue();
    assertThat(many).allMatch(barrier.join().written()::mightContain);
    assertThat(barrier.join().missed().get(node(1))).containsExactly(KEY);
  }

  @Test
  void aBarrierDropsAProxyOnlyOnceItsLeaseHasLapsedAndThenDistrustsNodesThatAreAway() {
    Stage stage = new Stage(2).with(3, 1);
    stage.cutOff.add(stage.get(3));
    CompletableFuture<Notes> barrier = stage.get(0).publish(Set.of(node(1)));
    stage.until(() -> !stage.get(3).serves());
    assertThat(barrier).isNotDone();
    // The answer to its last ping may be lost, and leases are checked once a tick.
    assertThat(stage.until(barrier::isDone)).isLessThan(250 + 250 + 100);
    assertThat(barrier.join().unknown()).containsExactly(node(1));
    stage.cutOff.clear();
    stage.until(stage.get(3)::serves);
    assertThat(stage.get(3).seat.view().down()).containsExactly(node(1));
  }

  @Test
  void aProxyThatFailedToInstallAViewStaysFencedAndHoldsUpNoLaterBarrier() {
    Stage stage = new Stage(2).with(3, 1);
    Proxy broken = stage.get(3);
    broken.failsToInstall = true;
    CompletableFuture<Notes> barrier = stage.get(0).publish(Set.of(node(1)));
    stage.until(barrier::isDone);
    assertThat(broken.serves()).isFalse();
    assertThat(barrier.join().unknown()).containsExactly(node(1));
    broken.failsToInstall = false;
    assertThat(stage.until(stage.get(0).publish(Set.of())::isDone)).isLessThan(10);
    stage.run(10_000);
    assertThat(stage.proxies).filteredOn(proxy -> !proxy.serves()).containsExactly(broken);
  }

  @Test
  void theLossOfTheLeaderFencesNobodyElseAndItsSuccessorWaitsOutItsLeases() {
    Stage stage = new Stage(2).with(3, 2);
    stage.cutOff.addAll(List.of(stage.get(0), stage.get(3)));
    assertThat(stage.get(0).publish(Set.of(node(0)))).isNotDone();
    stage.until(stage.get(1)::leads);
    CompletableFuture<Notes> barrier = stage.get(1).publish(Set.of());
    stage.until(
        () -> {
          assertThat(List.of(stage.get(1), stage.get(2), stage.get(4))).allMatch(Proxy::serves);
          return barrier.isDone();
        });
    assertThat(stage.cutOff)
        .noneMatch(Proxy::serves)
        .noneMatch(Proxy::leads)
        .allMatch(proxy -> proxy.seat.view().epoch() == 1);
    stage.cutOff.clear();
    stage.run(2000);
    assertThat(stage.proxies)
        .allMatch(Proxy::serves)
        .allMatch(proxy -> proxy.seat.view().down().isEmpty());
    assertThat(stage.get(1).leads()).isTrue();
  }

  @Test
  void aProxyThatLeavesHoldsUpNoBarrierEvenIfItLed() {
    Stage stage = new Stage(1).with(3, 2);
    stage.get(4).journal.missed(node(1), KEY);
    stage.until(stage.get(4).cluster.leave()::isDone);
    CompletableFuture<Notes> barrier = stage.get(0).publish(Set.of());
    assertThat(stage.until(barrier::isDone)).isLessThan(10);
    assertThat(barrier.join().missed()).containsKey(node(1));
    stage.until(stage.get(0).cluster.leave()::isDone);
    assertThat(stage.until(stage.get(1)::leads)).isLessThan(10);
    assertThat(stage.until(stage.get(1).publish(Set.of())::isDone)).isLessThan(300);
    assertThat(stage.proxies)
        .filteredOn(Proxy::serves)
        .containsExactly(stage.get(1), stage.get(2), stage.get(3));
  }

  @Test
  void withoutAQuorumAPausedLeaderStillDoesNotCarryOnAlone() {
    Stage stage = new Stage(1).with(2, 0);
    Proxy sleeper = stage.get(0);
    sleeper.pause();
    stage.until(stage.get(1)::leads);
    stage.until(stage.get(1).publish(Set.of())::isDone);
    assertThat(sleeper.leads()).isFalse();
    stage.cutOff.add(sleeper);
    sleeper.resume();
    stage.until(sleeper::serves);
    assertThat(sleeper.rejoins).isOne();
    assertThat(sleeper.seat.view().epoch()).isEqualTo(2);
    assertThat(sleeper.leads()).isFalse();
  }

  @Test
  void belowTheQuorumNobodyServes() {
    Stage stage = new Stage(2).with(1, 1);
    assertThat(stage.proxies).noneMatch(Proxy::serves);
    assertThat(stage.get(0).cluster.trouble()).contains("only 1 of the 2 members");
    assertThat(stage.with(1, 0).proxies).allMatch(Proxy::serves);
  }

  @Test
  void theWrongSecretNeitherServesNorStalls() {
    Stage stage = new Stage(1).with(1, 0);
    List<Proxy> strangers = List.of(stage.add(true, "ebb", 3), stage.add(false, "ebb", 3));
    Proxy later = stage.add(true, "tide", 2);
    stage.run(20_000);
    assertThat(strangers)
        .noneMatch(Proxy::serves)
        .allMatch(proxy -> proxy.cluster.trouble().contains("cluster.secret"));
    assertThat(later.serves()).isTrue();
    assertThat(stage.until(stage.get(0).publish(Set.of())::isDone)).isLessThan(10);
  }

  @Test
  void filesThatArriveLateOrOldUndoNothingButARollbackDoes() {
    Stage stage = new Stage(2).with(3, 0);
    BiConsumer<Integer, Integer> save =
        (proxy, servers) -> {
          Seat seat = stage.get(proxy).seat;
          seat.saved(spec(servers), 0);
          stage.until(() -> !seat.isProposing());
        };
    save.accept(1, 3);
    save.accept(1, 4);
    save.accept(2, 3);
    Proxy restarted = stage.add(true, "tide", 2);
    stage.run(1000);
    assertThat(stage.proxies).allMatch(proxy -> proxy.seat.target().equals(spec(4)));
    assertThat(restarted.seat.differs()).isTrue();
    save.accept(1, 3);
    assertThat(stage.get(1).seat.target()).isEqualTo(spec(3));
    restarted.seat.saved(spec(2), 1);
    stage.run(100);
    save.accept(1, 5);
    assertThat(stage.proxies).allMatch(proxy -> proxy.seat.target().equals(spec(2)));
  }

  @Test
  void anEditAndItsRollbackThatCrossAreEachDecidedOnce() {
    Stage stage = new Stage(2).with(3, 0);
    Seat ahead = stage.get(0).seat;
    Seat behind = stage.get(1).seat;
    ahead.saved(spec(3), 0);
    stage.run(1000);
    long before = stage.bytes;
    ahead.saved(spec(2), 0);
    behind.saved(spec(3), 0);
    stage.run(20);
    assertThat(List.of(ahead, behind)).noneMatch(Seat::isProposing);
    assertThat(stage.bytes - before).isLessThan(30_000);
    behind.saved(spec(2), 0);
    stage.run(20);
    assertThat(stage.proxies).allMatch(proxy -> proxy.seat.target().equals(spec(2)));
  }

  @Test
  void aNodeLeavesOnlyIfMostProxiesCannotReachIt() {
    Stage stage = new Stage(2).with(3, 0);
    stage.get(2).seat.suspect(node(0), "timeout");
    assertThat(stage.until(() -> !stage.get(2).refused.isEmpty())).isLessThan(10);
    assertThat(stage.get(0).evicted).isEmpty();
    stage.get(1).unreachable.add(node(1));
    stage.get(2).seat.suspect(node(1), "timeout");
    stage.run(10);
    assertThat(stage.get(0).evicted).containsExactly(node(1));
  }

  @Test
  void aLeaderWithABadLinkEvictsNothingAndMakesWay() {
    Stage stage = new Stage(2).with(3, 0);
    stage.run(10_000);
    CompletableFuture<Boolean> lost = stage.get(0).agreement.confirmLost(node(0));
    stage.run(100);
    assertThat(lost).isCompletedWithValue(false);
    assertThat(stage.proxies)
        .allMatch(Proxy::serves)
        .filteredOn(Proxy::leads)
        .containsExactly(stage.get(1));
  }

  @Test
  void digestsTravelOnceHoweverManyViewsCarryThem() {
    Stage stage = new Stage(1).with(1, 1);
    Agreement agreement = stage.get(0).agreement;
    Digest digest = new Digest(new Digest.Shape(1_000_000, 8));
    digest.add(KEY);
    Digests digests = new Digests(Map.of(node(0), digest), null);
    Layout layout = agreement.view().to();
    long before = stage.bytes;
    for (int epoch = 2; epoch < 6; epoch++) {
      View view =
          new View(epoch, Phase.DRAINING, layout, layout, Set.of(), Set.of(), Set.of(), digests);
      stage.until(agreement.publish(view)::isDone);
      assertThat(stage.get(1).seat.view().fallback().mayHold(node(0), KEY)).isTrue();
      stage.run(1000);
    }
    assertThat(stage.get(1).seat.view().fallback().mayHold(node(0), new byte[] {'x'})).isFalse();
    assertThat(stage.bytes - before).isBetween(1_000_000L, 1_100_000L);
  }

  @Test
  void digestsForManyProxiesArePacedAndReachThemAll() {
    Stage stage = new Stage(3).with(5, 25);
    Agreement agreement = stage.get(0).agreement;
    Digests digests =
        new Digests(Map.of(node(0), new Digest(new Digest.Shape(1_000_000, 8))), null);
    Layout layout = agreement.view().to();
    View view = new View(2, Phase.DRAINING, layout, layout, Set.of(), Set.of(), Set.of(), digests);
    stage.until(agreement.publish(view)::isDone);
    long before = stage.bytes;
    int millis = 0;
    // A proxy says "maybe" to every key until it has the digests.
    while (stage.proxies.stream().anyMatch(p -> p.seat.view().fallback().mayHold(node(0), KEY))) {
      long sent = stage.bytes;
      stage.run(50);
      millis += 50;
      // 50 MB a second, after a burst of 100 ms' worth, one chunk and the heartbeats.
      assertThat(stage.bytes - sent).isLessThan(50_000L * 50 + 5_500_000);
      assertThat(stage.bytes - before).isLessThan(50_000L * millis + 5_500_000);
      assertThat(stage.proxies).allMatch(Proxy::serves);
      assertThat(millis).isLessThan(5000);
    }
    assertThat(stage.bytes - before).isBetween(29_000_000L, 31_000_000L);
  }

  @Test
  void reportsAndQuestionsReachTheCoordinatorAndItsNewsReachAll() {
    Stage stage = new Stage(1).with(2, 1);
    Board board = stage.get(0).seat.board();
    board.onReport("load", (proxy, report) -> board.share("echo", report));
    stage.get(2).seat.board().report("load", KEY);
    CompletableFuture<byte[]> answer = stage.get(2).seat.ask(KEY);
    CompletableFuture<Roster> roster = stage.get(2).cluster.roster();
    stage.run(500);
    assertThat(stage.get(1).seat.board().shared("echo")).isEqualTo(KEY);
    assertThat(stage.get(1).seat.status()).isEqualTo(answer.join()).asString().isEqualTo("p0");
    assertThat(roster.join().proxies())
        .extracting(Roster.Proxy::name)
        .containsExactly("p0", "p1", "p2");
  }
}
