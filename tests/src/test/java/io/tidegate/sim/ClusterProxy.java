package io.tidegate.sim;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Coordinator;
import io.tidegate.view.Agreement;
import io.tidegate.view.Layout;
import io.tidegate.view.Lease;
import io.tidegate.view.Notes;
import io.tidegate.view.Overrides;
import io.tidegate.view.View;
import io.tidegate.view.cluster.Cluster;
import io.tidegate.view.cluster.Coordination;
import io.tidegate.view.cluster.Host;
import io.tidegate.view.cluster.Seat;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One process of a cluster, wired to the real {@link Cluster} as {@code ClusterSteering} does. */
final class ClusterProxy implements Host {
  private static final long PROBE_TIMEOUT = 250 * Events.MILLI;

  final SimProxy data;
  final Cluster.Settings settings;

  private final World world;
  private final Clustered fleet;
  private final Mesh.Port port;
  private final Cluster cluster;
  private final Seat seat;
  private @Nullable Reign reign;
  private boolean ready;

  /** Starts from the view in its state directory. */
  ClusterProxy(World world, Clustered fleet, Cluster.Settings settings, View stored) {
    this.world = world;
    this.fleet = fleet;
    this.settings = settings;
    port = fleet.mesh.join(settings.proxy(), settings.isMember());
    cluster = new Cluster(settings, port, port, Configs::layout);
    port.deliverTo(cluster::receive);
    Layout.Spec last = stored.to().spec().skipping(Set.of()).with(Overrides.NONE);
    seat = cluster.seat(Configs.POOL, stored, last);
    Lease lease = world.sabotage == Sabotage.NO_LEASE ? Lease.FOREVER : seat.lease();
    data = new SimProxy(world, settings.proxy(), stored, seat::suspect, lease);
    seat.start(this, Layout.Spec.of(data.config()), 0, false);
    cluster.start();
  }

  /** Once ready, it keeps its clients through whatever follows. */
  boolean takesClients() {
    ready |= isLeased();
    return ready && isRunning();
  }

  boolean isRunning() {
    return !port.strand.isDead();
  }

  boolean isLeased() {
    return isRunning() && seat.lease().holds(world.events.now());
  }

  View view() {
    return seat.view();
  }

  Optional<Coordinator> coordinator() {
    return Optional.ofNullable(reign).map(current -> current.coordinator);
  }

  void configure(PoolConfig config) {
    data.configure(config);
    seat.saved(Layout.Spec.of(config), 0);
    if (reign != null) {
      reign.retarget(reign.target);
    }
  }

  /** Stops every thread, as SIGSTOP does. */
  void pause(long nanos) {
    port.strand.pause(nanos);
    data.loops.forEach(loop -> loop.strand.pause(nanos));
    if (reign != null) {
      reign.environment.control.pause(nanos);
      reign.environment.blocking.pause(nanos);
    }
  }

  void kill() {
    port.kill();
    data.kill();
    if (reign != null) {
      SimEnvironment environment = reign.environment;
      reign.close();
      environment.close();
    }
  }

  /** Leaves in good order, as on SIGTERM. */
  void stop() {
    cluster.leave().thenRun(() -> world.events.after(0, this::kill));
  }

  @Override
  public CompletableFuture<Notes> install(View view) {
    return data.install(view);
  }

  @Override
  public CompletableFuture<Boolean> probe(Address node) {
    CompletableFuture<Boolean> reached = new CompletableFuture<>();
    Network.Connection socket =
        world.network.connect(port.host, node, () -> reached.complete(false));
    socket.send(() -> () -> reached.complete(true));
    world.events.after(PROBE_TIMEOUT, () -> reached.complete(false));
    return reached.whenComplete((answer, failure) -> socket.close());
  }

  @Override
  public void stays(Address node) {
    world.cover("an accused node stays");
    data.loops.forEach(loop -> loop.strand.after(0, () -> loop.stays(node)));
  }

  @Override
  public Coordination coordinate(Agreement agreement, Layout.Spec target) {
    world.cover("takeover while " + agreement.view().phase().label());
    world.events.trace(port.host, () -> "leads from epoch " + agreement.view().epoch());
    fleet.leaders.add(agreement);
    reign = new Reign(agreement, target);
    return reign;
  }

  /** Runs the coordinator, and shows the world each view that it publishes. */
  private final class Reign implements Coordination, Agreement {
    final SimEnvironment environment = new SimEnvironment(world, port.host);
    final Coordinator coordinator;

    private final Agreement agreement;
    private Layout.Spec target;

    Reign(Agreement agreement, Layout.Spec target) {
      this.agreement = agreement;
      this.target = target;
      coordinator =
          Coordinator.start(target.applyTo(data.config()), this, key -> true, environment);
    }

    @Override
    public void retarget(Layout.Spec next) {
      target = next;
      coordinator.configure(next.applyTo(data.config()));
    }

    @Override
    public void evict(Address node, String reason) {
      coordinator.suspect(node, reason);
    }

    @Override
    public void distrust(Address node) {
      coordinator.distrust(node);
    }

    @Override
    public CompletableFuture<byte[]> answer(byte[] question) {
      throw new AssertionError("no simulated proxy asks questions");
    }

    @Override
    public byte[] status() {
      return new byte[0];
    }

    @Override
    public void close() {
      reign = null;
      fleet.leaders.remove(agreement);
      coordinator.close();
    }

    @Override
    public View view() {
      return agreement.view();
    }

    @Override
    public CompletableFuture<Notes> publish(View next) {
      world.published(agreement.view(), next);
      return agreement.publish(next);
    }

    @Override
    public boolean isInCharge() {
      return agreement.isInCharge();
    }

    @Override
    public CompletableFuture<Boolean> confirmLost(Address node) {
      return agreement.confirmLost(node);
    }
  }
}
