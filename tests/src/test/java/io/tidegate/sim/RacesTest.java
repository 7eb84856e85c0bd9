package io.tidegate.sim;

import static io.tidegate.sim.Events.MILLI;
import static io.tidegate.sim.Events.SECOND;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.view.Claims;
import io.tidegate.view.Fallback;
import io.tidegate.view.Layout;
import io.tidegate.view.Lease;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** Rare interleavings, played step by step, since a seed means another run after any change. */
class RacesTest {
  private static final String NAME = "key";
  private static final byte[] KEY = NAME.getBytes(US_ASCII);

  private final World world =
      IntStream.range(0, 100)
          .mapToObj(seed -> new World(seed, Sabotage.NONE, null))
          .filter(drawn -> drawn.configs.current().copies() == PoolConfig.Copies.EAGER)
          .findFirst()
          .orElseThrow();

  @Test
  void aClaimThatOutlastsItsTransitionIsNotTakenForAValue() {
    Layout layout = layout(1, 0);
    SimLoop loop =
        start(
            new View(
                5,
                Phase.CLOSING,
                layout(1, 1),
                layout,
                Set.of(),
                Set.of(),
                Set.of(),
                Fallback.NEVER));
    claim(0);
    loop.install(View.stable(6, layout, Set.of()), world.configs.current());

    assertThat(await(send(loop, Verb.ADD, "mine")).isOk()).isTrue();
    assertThat(held(0)).isEqualTo("mine");
  }

  @Test
  void commandsTakeOneStepAgainOnceSuchClaimsHaveExpired() {
    SimLoop loop = start(View.stable(6, layout(1, 0), Set.of()));
    assertThat(loop.router.ordering()).isNegative();

    world.events.sleep((Claims.TTL_SECONDS + 2) * SECOND);

    assertThat(loop.router.ordering()).isNotNegative();
  }

  @Test
  void aWriteWhileClosingCompletesASlowSettle() {
    SimLoop loop =
        start(
            new View(
                5,
                Phase.CLOSING,
                layout(1, 1),
                layout(1, 0),
                Set.of(),
                Set.of(),
                Set.of(),
                Fallback.NEVER));
    store(1).store('S', NAME, "old", 0, 0, null);
    claim(0);

    assertThat(await(send(loop, Verb.APPEND, "+new")).isOk()).isTrue();
    assertThat(held(0)).isEqualTo("old+new");
    assertThat(held(1)).isNull();
  }

  @Test
  void aWriteThatOutlastsItsTransitionStillGetsItsCopy() {
    Layout layout = layout(2, 0, 1);
    int home = layout.server(layout.slot(KEY), 0);
    int source = 1 - home;
    SimLoop loop =
        start(
            new View(
                5,
                Phase.CLOSING,
                layout(1, source),
                layout,
                Set.of(),
                Set.of(),
                Set.of(),
                Fallback.NEVER));
    store(home).store('S', NAME, "old", 0, 0, null);
    CompletableFuture<Reply> reply = send(loop, Verb.SET, "new");

    loop.install(View.stable(6, layout, Set.of()), world.configs.current());

    assertThat(await(reply).isOk()).isTrue();
    world.events.sleep(SECOND);
    assertThat(held(source)).isEqualTo("new");
  }

  @Test
  void aSetThatMayHaveRunIsNotRepeatedOverALaterOne() {
    Layout layout = layout(2, 0, 1);
    int home = layout.server(layout.slot(KEY), 0);
    SimLoop slow = start(View.stable(1, layout, Set.of()));
    await(send(slow, Verb.SET, "first"));
    world.events.sleep(50 * MILLI);
    CompletableFuture<Reply> reply = send(slow, Verb.SET, "second");
    world.events.await(() -> "second".equals(held(home)), SECOND);
    world.network.cut(slow.host::equals, world.network.nodes.get(home), 5 * SECOND);
    world.events.sleep(SECOND);
    // Another proxy has read the value, and replaced it.
    store(1 - home).store('S', NAME, "third", 0, 0, null);

    slow.install(
        View.stable(3, layout, Set.of(layout.addresses().get(home))), world.configs.current());

    assertThat(await(reply).isOk()).isTrue();
    assertThat(held(1 - home)).isNull();
  }

  @Test
  void aSetThatNeverReachedItsHomeIsRepeatedAtTheNext() {
    Layout layout = layout(2, 0, 1);
    int home = layout.server(layout.slot(KEY), 0);
    SimLoop loop = start(View.stable(1, layout, Set.of()));
    world.network.nodes.get(home).crash();
    CompletableFuture<Reply> reply = send(loop, Verb.SET, "value");
    world.events.sleep(SECOND);

    loop.install(
        View.stable(3, layout, Set.of(layout.addresses().get(home))), world.configs.current());

    assertThat(await(reply).isOk()).isTrue();
    assertThat(held(1 - home)).isEqualTo("value");
  }

  private SimLoop start(View view) {
    return new SimProxy(world, "p0", view, (node, reason) -> {}, Lease.FOREVER).loops.get(0);
  }

  private Layout layout(int replicas, int... nodes) {
    List<Server> servers =
        Arrays.stream(nodes).mapToObj(n -> Server.at(world.network.nodes.get(n).address)).toList();
    return Configs.layout(new Layout.Spec(servers, PlacementKind.KETAMA, replicas, null, Set.of()));
  }

  private static CompletableFuture<Reply> send(SimLoop loop, Verb verb, String value) {
    CompletableFuture<Reply> reply = new CompletableFuture<>();
    loop.router.run(Request.store(verb, KEY, 0, 0, value.getBytes(US_ASCII)), reply::complete);
    return reply;
  }

  private Reply await(CompletableFuture<Reply> reply) {
    assertThat(world.events.await(reply::isDone, SECOND)).isTrue();
    return reply.join();
  }

  private void claim(int node) {
    String body = new String(Claims.body(), US_ASCII);
    store(node).store('S', NAME, body, Claims.FLAGS, Claims.TTL_SECONDS, null);
  }

  private @Nullable String held(int node) {
    Store.Entry entry = store(node).get(NAME);
    return entry == null ? null : entry.data();
  }

  private Store store(int node) {
    return requireNonNull(world.network.nodes.get(node).store());
  }
}
