package io.tidegate.sim;

import static io.tidegate.sim.Events.MILLI;
import static io.tidegate.sim.Events.SECOND;

import io.tidegate.config.PoolConfig;
import io.tidegate.view.Agreement;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import io.tidegate.view.View;
import io.tidegate.view.ViewJson;
import io.tidegate.view.cluster.Cluster;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * Three or five members with a majority quorum, and some light clients. Their messages are delayed
 * and lost, and they are paused, killed, stopped and parted from each other.
 */
final class Clustered implements Fleet {
  final Mesh mesh;

  /** The agreements of the coordinators that run, oldest first. */
  final List<Agreement> leaders = new ArrayList<>();

  private final World world;
  private final Events events;
  private final List<ClusterProxy> proxies = new ArrayList<>();
  private View view;
  private long calmAt;

  Clustered(World world) {
    this.world = world;
    events = world.events;
    mesh = new Mesh(events, world.network::latency);
    view = View.stable(1, Configs.layout(Layout.Spec.of(world.configs.current())), Set.of());
    int members = events.chance(0.8) ? 3 : 5;
    int count = members + events.between(0, 2);
    for (int i = 0; i < count; i++) {
      Cluster.Settings settings =
          new Cluster.Settings("sim", "secret", "p" + i, i < members, members / 2 + 1);
      proxies.add(new ClusterProxy(world, this, settings, view));
    }
    // The first leader passes no barrier until the leases of any predecessor have lapsed.
    events.sleep(6 * SECOND);
  }

  @Override
  public List<SimProxy> serving() {
    return proxies.stream().filter(ClusterProxy::takesClients).map(proxy -> proxy.data).toList();
  }

  @Override
  public View view() {
    view = leaders.isEmpty() ? view : leaders.get(leaders.size() - 1).view();
    return view;
  }

  /** The file reaches the proxies at different times. */
  @Override
  public void configure(PoolConfig config) {
    for (ClusterProxy proxy : proxies) {
      events.after(
          events.span(MILLI, 300 * MILLI),
          () -> {
            if (proxy.isRunning()) {
              proxy.configure(world.configs.current());
            }
          });
    }
    lasting(300 * MILLI);
  }

  @Override
  public void override(UnaryOperator<Overrides> change) {
    proxies.forEach(proxy -> proxy.coordinator().ifPresent(leader -> leader.override(change)));
  }

  @Override
  public void crash() {
    ClusterProxy victim = victim();
    long nanos = lasting(events.span(500 * MILLI, 8 * SECOND));
    switch (events.between(0, 6)) {
      case 0, 1 -> {
        cover(victim, "killed");
        victim.kill();
        events.after(nanos, () -> restart(victim));
      }
      case 2 -> {
        cover(victim, "stopped");
        victim.stop();
        events.after(nanos, () -> restart(victim));
      }
      case 3, 4 -> {
        cover(victim, "paused");
        world.paused();
        victim.pause(nanos);
      }
      default -> {
        cover(victim, "parted");
        mesh.split(Set.copyOf(List.of(victim.data.host, victim().data.host)), nanos);
      }
    }
  }

  @Override
  public void delay() {
    if (events.chance(0.3)) {
      events.oneOf(victim().data.loops).strand.pause(lasting(events.span(110 * MILLI, SECOND / 2)));
    } else {
      world.cover("messages lost while " + view().phase().label());
      boolean calm = world.weather == Weather.CALM;
      long nanos = lasting(events.span(10 * MILLI, calm ? 200 * MILLI : 5 * SECOND));
      mesh.trouble(events.oneOf(List.of(0.1, 0.5)), calm ? 100 * MILLI : 2 * SECOND, nanos);
    }
  }

  @Override
  public boolean isSettled() {
    return events.now() > calmAt
        && proxies.stream().allMatch(p -> p.isLeased() && p.view().epoch() == view().epoch())
        && proxies.stream()
            .flatMap(proxy -> proxy.coordinator().stream())
            .anyMatch(leader -> leader.status().settled());
  }

  private long lasting(long nanos) {
    calmAt = Math.max(calmAt, events.now() + nanos);
    return nanos;
  }

  /** The leader half of the time. */
  private ClusterProxy victim() {
    ClusterProxy any = events.oneOf(proxies);
    return events.chance(0.5)
        ? any
        : proxies.stream().filter(proxy -> proxy.coordinator().isPresent()).findFirst().orElse(any);
  }

  private void cover(ClusterProxy victim, String fate) {
    if (victim.isRunning()) {
      String role = victim.coordinator().isPresent() ? "leader " : "follower ";
      events.trace(victim.data.host, () -> "is the victim");
      world.cover(role + fate + " while " + view().phase().label());
    }
  }

  private void restart(ClusterProxy old) {
    int index = proxies.indexOf(old);
    if (index >= 0) {
      old.kill();
      View stored = ViewJson.decode(ViewJson.encode(old.view()), Configs::layout);
      events.trace(old.data.host, () -> "starts from epoch " + stored.epoch());
      proxies.set(index, new ClusterProxy(world, this, old.settings, stored));
    }
  }
}
