package io.tidegate.sim;

import io.tidegate.config.Address;
import io.tidegate.migrator.Environment;
import io.tidegate.migrator.Scheduler;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.view.Layout;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;

/** A coordinator's threads, clock and links. */
final class SimEnvironment implements Environment, Scheduler {
  /** Runs decisions. */
  final Strand control;

  /** Gates the jobs and probes, which block and so are not run through it. */
  final Strand blocking;

  private final World world;
  private final String host;
  private final List<SimLink> links = new ArrayList<>();

  SimEnvironment(World world, String host) {
    this.world = world;
    this.host = host;
    control = new Strand(world.events);
    blocking = new Strand(world.events);
  }

  @Override
  public Scheduler control() {
    return this;
  }

  @Override
  public Executor worker() {
    return this::spawn;
  }

  @Override
  public Executor probes() {
    return this::spawn;
  }

  @Override
  public NodeLink link(Address node, Duration timeout) {
    SimLink link = new SimLink(world, host, blocking, node, timeout);
    links.add(link);
    return link;
  }

  @Override
  public Layout layout(Layout.Spec spec) {
    return Configs.layout(spec);
  }

  @Override
  public void sleep(Duration time) {
    world.events.sleep(time.toNanos());
  }

  @Override
  public long unixSeconds() {
    return world.events.unixSeconds();
  }

  @Override
  public double clientLatency() {
    return 0;
  }

  @Override
  public void close() {
    control.kill();
    blocking.kill();
    links.forEach(SimLink::close);
  }

  @Override
  public void execute(Runnable task) {
    control.after(0, task);
  }

  @Override
  public void schedule(Duration delay, Runnable task) {
    control.after(delay.toNanos(), task);
  }

  @Override
  public Duration now() {
    return Duration.ofNanos(world.events.now());
  }

  private void spawn(Runnable task) {
    blocking.after(world.network.latency(), () -> world.events.after(0, task));
  }
}
