package io.tidegate.sim;

import static io.tidegate.sim.Events.MICRO;
import static io.tidegate.sim.Events.MILLI;
import static io.tidegate.sim.Events.SECOND;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import io.tidegate.view.Agreement;
import io.tidegate.view.Digest;
import io.tidegate.view.Digests;
import io.tidegate.view.Fallback;
import io.tidegate.view.Journal;
import io.tidegate.view.Layout;
import io.tidegate.view.Notes;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import io.tidegate.view.cluster.Cluster;
import io.tidegate.view.cluster.Coordination;
import io.tidegate.view.cluster.Host;
import io.tidegate.view.cluster.Seat;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes the real cluster logic of many proxies through the views of one resize, and counts what the
 * leader does. Five proxies are members. A message takes 0.2 to 0.5 ms after its turn on a link of
 * 1 Gbit/s, and an install up to 2 ms. Computing takes no simulated time, so the leader's is
 * measured and given apart.
 */
final class Scale {
  private static final int MOVING_KEYS = 100_000;
  private static final int WRITES_EACH = 100;

  private static final int MEMBERS = 5;
  private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

  private final Events events = new Events(1, null);
  private final Mesh mesh = new Mesh(events, () -> 200 * MICRO + events.upTo(300 * MICRO));
  private final List<Seat> seats = new ArrayList<>();
  private final Layout from = layout(4);
  private final Layout to = layout(5);
  private Mesh.@Nullable Port leader;
  private @Nullable Agreement agreement;
  private Notes notes = Notes.NONE;
  private long leaderNanos;

  /** The simulated time that a step took, and the leader's traffic and processor time in it. */
  record Cost(String step, long nanos, long messages, long sent, long received, long cpuNanos) {
    static final String HEADER =
        "| Step | Simulated ms | Messages | KB out | KB in | Leader CPU ms |";

    @Override
    public String toString() {
      return String.format(
          Locale.ROOT,
          "| %s | %.1f | %,d | %,d | %,d | %,d |",
          step,
          nanos / 1e6,
          messages,
          sent / 1000,
          received / 1000,
          cpuNanos / MILLI);
    }
  }

  Scale(int proxies) {
    View view = View.stable(1, from, Set.of());
    for (int i = 0; i < proxies; i++) {
      Mesh.Port port = mesh.join("p" + i, i < MEMBERS);
      Cluster.Settings settings =
          new Cluster.Settings("sim", "secret", port.host, i < MEMBERS, MEMBERS / 2 + 1);
      Cluster cluster = new Cluster(settings, port, port, Configs::layout);
      port.deliverTo(cluster::receive);
      Seat seat = cluster.seat(Configs.POOL, view, from.spec());
      seats.add(seat);
      seat.start(new Idle(port), from.spec(), 0, false);
      events.after(events.upTo(250 * MILLI), cluster::start);
    }
    events.sleep(8 * SECOND);
  }

  /** The cost of an idle second, of each barrier, and of handing every proxy the digests. */
  List<Cost> resize() {
    List<Cost> costs = new ArrayList<>();
    long second = events.now() + SECOND;
    costs.add(measure("an idle second", () -> events.now() >= second));
    costs.add(barrier(Phase.PREPARING, Fallback.NEVER));
    costs.add(barrier(Phase.SWITCHING, Fallback.NEVER));
    Digest digest = new Digest(Digest.Shape.of(MOVING_KEYS, 0.01, 1e-4));
    IntStream.range(0, MOVING_KEYS).forEach(i -> digest.add(("moving" + i).getBytes(US_ASCII)));
    Address source = from.addresses().get(0);
    Digests digests = new Digests(Map.of(source, digest), requireNonNull(notes.written()));
    costs.add(barrier(Phase.DRAINING, digests));
    // Until a proxy has the digests, it says "maybe" to every key.
    byte[] absent =
        Stream.iterate(0, i -> i + 1)
            .map(i -> ("absent" + i).getBytes(US_ASCII))
            .filter(key -> !digests.mayHold(source, key))
            .findFirst()
            .orElseThrow();
    costs.add(
        measure(
            "digests",
            () ->
                seats.stream().noneMatch(seat -> seat.view().fallback().mayHold(source, absent))));
    costs.add(barrier(Phase.CLOSING, Fallback.NEVER));
    return costs;
  }

  private Cost barrier(Phase phase, Fallback fallback) {
    Agreement current = requireNonNull(agreement, "no leader was elected");
    long epoch = current.view().epoch() + 1;
    CompletableFuture<Notes> passed =
        current.publish(new View(epoch, phase, from, to, Set.of(), Set.of(), Set.of(), fallback));
    Cost cost = measure(phase.label(), passed::isDone);
    notes = passed.join();
    if (seats.stream().anyMatch(seat -> seat.view().epoch() != epoch)) {
      throw new AssertionError("the barrier passed without some proxy");
    }
    return cost;
  }

  private Cost measure(String step, BooleanSupplier done) {
    Mesh.Port port = requireNonNull(leader, "no leader was elected");
    Cost before =
        new Cost(
            step,
            events.now(),
            port.messages(),
            port.bytesSent(),
            port.bytesReceived(),
            leaderNanos);
    if (!events.await(done, World.PATIENCE)) {
      throw new AssertionError(step + " did not end", events.failure());
    }
    return new Cost(
        step,
        events.now() - before.nanos,
        port.messages() - before.messages,
        port.bytesSent() - before.sent,
        port.bytesReceived() - before.received,
        leaderNanos - before.cpuNanos);
  }

  private Runnable timed(Runnable task) {
    return () -> {
      long start = THREADS.getCurrentThreadCpuTime();
      task.run();
      leaderNanos += THREADS.getCurrentThreadCpuTime() - start;
    };
  }

  private static Layout layout(int nodes) {
    List<Server> servers =
        IntStream.range(0, nodes).mapToObj(i -> Server.at(new Address("n" + i, 11211))).toList();
    return Configs.layout(new Layout.Spec(servers, PlacementKind.RENDEZVOUS, 1, null, Set.of()));
  }

  /** A proxy with no clients, but for some writes of moving keys while preparing. */
  private final class Idle implements Host, Coordination {
    private final Mesh.Port port;

    Idle(Mesh.Port port) {
      this.port = port;
    }

    @Override
    public CompletableFuture<Notes> install(View view) {
      CompletableFuture<Notes> done = new CompletableFuture<>();
      events.after(
          events.upTo(2 * MILLI),
          () -> {
            Journal journal = Journal.forCluster();
            for (int i = 0; view.phase() == Phase.SWITCHING && i < WRITES_EACH; i++) {
              journal.written((port.host + ":" + i).getBytes(US_ASCII));
            }
            done.complete(journal.drain());
          });
      return done;
    }

    @Override
    public Coordination coordinate(Agreement tenure, Layout.Spec target) {
      agreement = tenure;
      leader = port;
      port.watch(Scale.this::timed);
      return this;
    }

    @Override
    public CompletableFuture<Boolean> probe(Address node) {
      return CompletableFuture.completedFuture(true);
    }

    @Override
    public CompletableFuture<byte[]> answer(byte[] question) {
      return CompletableFuture.completedFuture(question);
    }

    @Override
    public byte[] status() {
      return new byte[0];
    }

    @Override
    public void stays(Address node) {}

    @Override
    public void retarget(Layout.Spec target) {}

    @Override
    public void evict(Address node, String reason) {}

    @Override
    public void distrust(Address node) {}

    @Override
    public void close() {}
  }
}
