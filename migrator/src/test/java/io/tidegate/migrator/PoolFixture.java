package io.tidegate.migrator;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.awaitility.Awaitility.await;

import io.tidegate.config.AccessConfig;
import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.PoolConfig;
import io.tidegate.config.Server;
import io.tidegate.config.TransitionConfig;
import io.tidegate.config.TuningConfig;
import io.tidegate.view.Journal;
import io.tidegate.view.Layout;
import io.tidegate.view.LocalAgreement;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/**
 * A coordinator over real nodes. Its one member serves nothing, and notes what a test tells it to.
 */
abstract class PoolFixture {
  @TempDir Path dir;

  final List<Node> nodes = new ArrayList<>();
  final List<View> views = new CopyOnWriteArrayList<>();
  final Journal journal = new Journal();
  Faults faults = new Faults();
  Coordinator coordinator;
  LocalAgreement agreement;

  int replicas = 1;
  PlacementKind placement = PlacementKind.RENDEZVOUS;
  PoolConfig.OnFailure onFailure = PoolConfig.OnFailure.MISS;
  TransitionConfig settings = warm(0);

  /** Called as each view is installed; the barrier waits for what it returns, if anything. */
  volatile Function<View, CompletableFuture<?>> onInstall = view -> null;

  @AfterEach
  void stop() {
    if (coordinator != null) {
      coordinator.close();
    }
    faults.close();
    nodes.forEach(Node::kill);
  }

  static TransitionConfig warm(int rate) {
    return new TransitionConfig(
        TransitionConfig.Mode.WARM, Duration.ofMinutes(5), rate, true, true);
  }

  /** Settings under which draining lasts this long. */
  static TransitionConfig onDemand(Duration duration) {
    return new TransitionConfig(TransitionConfig.Mode.WARM, duration, 0, true, false);
  }

  void launch(int count, String... options) {
    for (int i = 0; i < count; i++) {
      nodes.add(new Node(dir.resolve("n" + nodes.size()), options));
    }
  }

  Node node(int index) {
    return nodes.get(index);
  }

  Address address(int index) {
    return node(index).address;
  }

  /** The config of a pool of the first so many nodes. */
  PoolConfig config(int size) {
    List<Server> servers =
        IntStream.range(0, size).mapToObj(i -> new Server(address(i), "n" + i, 1, "h")).toList();
    return new PoolConfig(
        "main",
        servers,
        placement,
        placement.defaultHash(),
        null,
        replicas,
        Duration.ofSeconds(10),
        onFailure,
        PoolConfig.Copies.EAGER,
        false,
        settings,
        AccessConfig.OPEN,
        null,
        TuningConfig.OFF);
  }

  Layout layout(int size) {
    return new Layout(Layout.Spec.of(config(size)));
  }

  /** Starts a coordinator, which owns every key that does not begin with an underscore. */
  void start(int size) {
    agreement = LocalAgreement.open("main", Layout.Spec.of(config(size)), dir.resolve("state"));
    agreement.attach(
        view -> {
          views.add(view);
          CompletableFuture<?> gate = onInstall.apply(view);
          return gate == null
              ? CompletableFuture.completedFuture(journal.drain())
              : gate.thenApply(passed -> journal.drain());
        });
    coordinator = Coordinator.start(config(size), agreement, key -> key[0] != '_', faults);
  }

  void restart(int size) {
    coordinator.close();
    faults = new Faults();
    start(size);
  }

  void resize(int size) {
    coordinator.configure(config(size));
    until(() -> coordinator.status().settled());
  }

  /** Holds up the first barrier of this phase, until the returned future is completed. */
  CompletableFuture<Void> holdAt(Phase phase) {
    CompletableFuture<Void> gate = new CompletableFuture<>();
    AtomicBoolean used = new AtomicBoolean();
    onInstall = view -> view.phase() == phase && !used.getAndSet(true) ? gate : null;
    return gate;
  }

  void cutOff(int index) {
    faults.cut.add(address(index));
    coordinator.suspect(address(index), "a test cut it off");
    until(() -> agreement.view().down().contains(address(index)));
  }

  void heal(int index) {
    faults.cut.remove(address(index));
    untilWhole();
  }

  void untilWhole() {
    until(
        () -> {
          PoolStatus status = coordinator.status();
          return status.settled()
              && status.nodes().stream().allMatch(node -> node.state() == PoolStatus.State.UP);
        });
  }

  void untilPhase(Phase phase) {
    until(() -> agreement.view().phase() == phase);
  }

  static void until(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(5)).atMost(Duration.ofSeconds(60)).until(condition);
  }

  /** The phases so far, less any step back that a slow machine caused. */
  String phases() {
    return views.stream()
        .map(view -> view.phase().label())
        .collect(Collectors.joining(" "))
        .replaceAll("(preparing switching )+", "preparing switching ");
  }

  static byte[] bytes(String key) {
    return key.getBytes(ISO_8859_1);
  }

  static List<String> keys(String prefix, int count) {
    return IntStream.range(0, count).mapToObj(i -> prefix + i).toList();
  }

  /** Those of the keys that the layout puts on the node. */
  List<String> on(Layout layout, int index, List<String> keys) {
    return keys.stream()
        .filter(key -> layout.nodes(bytes(key), Set.of()).contains(address(index)))
        .toList();
  }

  void store(Layout layout, List<String> keys, String value) {
    for (int i = 0; i < layout.addresses().size(); i++) {
      node(i).set(on(layout, i, keys), value);
    }
  }

  /** How many homes and copies of the keys are where the layout puts them. */
  long inPlace(Layout layout, List<String> keys) {
    return IntStream.range(0, layout.addresses().size())
        .mapToLong(i -> node(i).count(on(layout, i, keys), " u"))
        .sum();
  }

  long itemCount() {
    return nodes.stream().mapToLong(node -> node.stat("curr_items")).sum();
  }
}
