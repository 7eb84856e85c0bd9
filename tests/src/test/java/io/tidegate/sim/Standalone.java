package io.tidegate.sim;

import static io.tidegate.sim.Events.MILLI;

import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Coordinator;
import io.tidegate.view.Agreement;
import io.tidegate.view.Layout;
import io.tidegate.view.Lease;
import io.tidegate.view.Notes;
import io.tidegate.view.Overrides;
import io.tidegate.view.View;
import io.tidegate.view.ViewJson;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;

/**
 * Proxies that agree as the loops of one process do: every view reaches each of them, if late. They
 * crash together with their coordinator, and resume from the stored view.
 */
final class Standalone implements Fleet, Agreement {
  private final World world;
  private final List<SimProxy> proxies = new ArrayList<>();
  private View view;
  private SimEnvironment environment;
  private Coordinator coordinator;

  Standalone(World world) {
    this.world = world;
    view = View.stable(1, Configs.layout(Layout.Spec.of(world.configs.current())), Set.of());
    start();
  }

  @Override
  public List<SimProxy> serving() {
    return proxies;
  }

  @Override
  public View view() {
    return view;
  }

  @Override
  public CompletableFuture<Notes> publish(View next) {
    if (next.epoch() != view.epoch() + 1) {
      world.events.fail(new AssertionError(next.epoch() + " cannot follow " + view.epoch()));
    }
    world.published(view, next);
    view = next;
    CompletableFuture<Notes> barrier = CompletableFuture.completedFuture(Notes.NONE);
    for (SimProxy proxy : proxies) {
      barrier = barrier.thenCombine(proxy.install(next), Notes::plus);
    }
    if (world.sabotage == Sabotage.NO_BARRIER && next.down().isEmpty()) {
      barrier.complete(Notes.NONE);
    }
    return barrier;
  }

  @Override
  public void configure(PoolConfig config) {
    proxies.forEach(proxy -> proxy.configure(config));
    coordinator.configure(config);
  }

  @Override
  public void override(UnaryOperator<Overrides> change) {
    coordinator.override(change);
  }

  @Override
  public void crash() {
    if (proxies.isEmpty()) {
      return;
    }
    world.cover("proxy crash while " + view.phase().label());
    proxies.forEach(SimProxy::kill);
    proxies.clear();
    coordinator.close();
    environment.close();
    view = ViewJson.decode(ViewJson.encode(view), Configs::layout);
    world.events.after(world.events.span(50 * MILLI, 300 * MILLI), this::start);
  }

  @Override
  public void delay() {
    List<Strand> threads = new ArrayList<>(List.of(environment.control, environment.blocking));
    proxies.forEach(proxy -> proxy.loops.forEach(loop -> threads.add(loop.strand)));
    // A loop takes a pause of under 100 ms for a silent node, as it cannot tell the two apart.
    boolean brief = world.events.chance(0.5);
    long nanos =
        brief ? world.events.span(MILLI, 20 * MILLI) : world.events.span(110 * MILLI, 500 * MILLI);
    world.events.oneOf(threads).pause(nanos);
  }

  @Override
  public boolean isSettled() {
    return !proxies.isEmpty()
        && view.to().spec().with(Overrides.NONE).equals(Layout.Spec.of(world.configs.current()))
        && coordinator.status().settled();
  }

  private void start() {
    environment = new SimEnvironment(world, "p0");
    Coordinator started =
        Coordinator.start(world.configs.current(), this, key -> true, environment);
    coordinator = started;
    for (int i = world.events.between(1, 3); i > 0; i--) {
      proxies.add(new SimProxy(world, "p" + proxies.size(), view, started::suspect, Lease.FOREVER));
    }
    world.stir();
  }
}
