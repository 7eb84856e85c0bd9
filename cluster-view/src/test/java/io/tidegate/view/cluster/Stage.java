package io.tidegate.view.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import io.tidegate.view.Agreement;
import io.tidegate.view.Journal;
import io.tidegate.view.Layout;
import io.tidegate.view.Notes;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** Proxies of one pool in virtual time, over a network that a test can cut. */
final class Stage {
  static final Layouts LAYOUTS = new Layouts();

  final List<Proxy> proxies = new ArrayList<>();
  final Set<Proxy> cutOff = new HashSet<>();
  long bytes;

  private final int quorum;
  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::at).thenComparingLong(Event::order));
  private long now;
  private long order;

  private record Event(long at, long order, Proxy proxy, Runnable task) {}

  Stage(int quorum) {
    this.quorum = quorum;
  }

  static Address node(int index) {
    return new Address("10.0.0." + index, 11211);
  }

  static Layout.Spec spec(int servers) {
    return new Layout.Spec(
        IntStream.range(0, servers).mapToObj(i -> Server.at(node(i))).toList(),
        PlacementKind.RENDEZVOUS,
        1,
        null,
        Set.of());
  }

  Proxy add(boolean isMember, String secret, int servers) {
    Proxy proxy = new Proxy("p" + proxies.size(), isMember, secret, spec(servers));
    proxies.add(proxy);
    return proxy;
  }

  /** Starts proxies, and waits out the first leader's doubt about earlier leases. */
  Stage with(int members, int clients) {
    for (int i = 0; i < members + clients; i++) {
      add(i < members, "tide", 2);
    }
    run(6000);
    return this;
  }

  Proxy get(int index) {
    return proxies.get(index);
  }

  void run(long millis) {
    long end = now + Timing.millis(millis);
    while (!events.isEmpty() && events.element().at() <= end) {
      Event event = events.remove();
      now = event.at();
      if (event.proxy().paused) {
        event.proxy().backlog.add(event.task());
      } else {
        event.task().run();
      }
    }
    now = end;
  }

  /** Runs a millisecond at a time, and returns how many it took. */
  long until(BooleanSupplier condition) {
    for (long millis = 0; millis < 60_000; millis++) {
      if (condition.getAsBoolean()) {
        return millis;
      }
      run(1);
    }
    throw new AssertionError("it never came true");
  }

  /** A proxy, and all that the cluster sees of it. */
  final class Proxy implements Transport, Scheduler, Host, Coordination {
    final Cluster cluster;
    final Seat seat;
    final Journal journal = Journal.forCluster();
    final Set<Address> unreachable = new HashSet<>();
    final List<Address> refused = new ArrayList<>();
    final List<Address> evicted = new ArrayList<>();
    Agreement agreement;
    int rejoins;
    boolean failsToInstall;

    private final String id;
    private final boolean isMember;
    private final List<Runnable> backlog = new ArrayList<>();
    private boolean paused;

    Proxy(String id, boolean isMember, String secret, Layout.Spec spec) {
      this.id = id;
      this.isMember = isMember;
      cluster =
          new Cluster(
              new Cluster.Settings("prod", secret, id, isMember, quorum), this, this, LAYOUTS);
      seat = cluster.seat("main", View.stable(1, LAYOUTS.apply(spec), Set.of()), spec);
      seat.start(this, spec, 0, false);
      cluster.start();
    }

    boolean serves() {
      return seat.lease().holds(now);
    }

    boolean leads() {
      return agreement != null && agreement.isInCharge();
    }

    CompletableFuture<Notes> publish(Set<Address> down) {
      View view = agreement.view();
      return agreement.publish(View.stable(view.epoch() + 1, view.to(), down));
    }

    void pause() {
      paused = true;
    }

    void resume() {
      paused = false;
      backlog.forEach(this::execute);
      backlog.clear();
    }

    @Override
    public String self() {
      return id;
    }

    @Override
    public List<String> members() {
      return proxies.stream()
          .filter(proxy -> proxy.isMember && reaches(proxy))
          .map(Proxy::self)
          .toList();
    }

    @Override
    public void send(String to, byte[] message) {
      bytes += message.length;
      proxies.stream()
          .filter(proxy -> proxy.id.equals(to) && reaches(proxy))
          .forEach(proxy -> proxy.schedule(Timing.millis(1), () -> proxy.cluster.receive(message)));
    }

    private boolean reaches(Proxy other) {
      return cutOff.contains(this) == cutOff.contains(other);
    }

    @Override
    public void rejoin() {
      rejoins++;
      cutOff.remove(this);
    }

    @Override
    public void execute(Runnable task) {
      schedule(0, task);
    }

    @Override
    public void schedule(long delayNanos, Runnable task) {
      events.add(new Event(now + delayNanos, order++, this, task));
    }

    @Override
    public long nanos() {
      return now;
    }

    @Override
    public long unixMillis() {
      return now / 1_000_000;
    }

    @Override
    public CompletableFuture<Notes> install(View view) {
      return failsToInstall
          ? CompletableFuture.failedFuture(new IllegalStateException("broken"))
          : CompletableFuture.completedFuture(journal.drain());
    }

    @Override
    public CompletableFuture<Boolean> probe(Address node) {
      return CompletableFuture.completedFuture(!unreachable.contains(node));
    }

    @Override
    public void stays(Address node) {
      refused.add(node);
    }

    @Override
    public Coordination coordinate(Agreement given, Layout.Spec target) {
      agreement = given;
      return this;
    }

    @Override
    public void retarget(Layout.Spec target) {}

    @Override
    public void evict(Address node, String reason) {
      evicted.add(node);
    }

    @Override
    public void distrust(Address node) {}

    @Override
    public CompletableFuture<byte[]> answer(byte[] question) {
      return CompletableFuture.completedFuture(status());
    }

    @Override
    public byte[] status() {
      return id.getBytes(UTF_8);
    }

    @Override
    public void close() {}
  }
}
