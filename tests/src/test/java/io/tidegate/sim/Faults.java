package io.tidegate.sim;

import static io.tidegate.sim.Events.MILLI;
import static io.tidegate.sim.Events.SECOND;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.view.Cachelet;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Decides what goes wrong, and when. Phases last milliseconds, so most faults are aimed at the
 * moments after a view is published. Every fault ends by itself.
 */
final class Faults {
  private final World world;
  private final Events events;
  private final List<Runnable> menu = new ArrayList<>();
  private final double aim;
  private int left;
  private long overAt;

  Faults(World world) {
    this.world = world;
    events = world.events;
    aim = events.oneOf(List.of(0.15, 0.3, 0.6));
    // Each run leaves some kinds out, so that the others come often enough to meet.
    menu.add(this::reconfigure);
    if (world.configs.tuned) {
      menu.addAll(List.of(this::heatKeys, this::heatKeys, this::moveCachelet));
    }
    offer(Weather.CALM, this::delay);
    offer(Weather.ROUGH, () -> world.fleet().crash());
    offer(Weather.ROUGH, () -> world.fleet().crash());
    offer(Weather.ROUGH, this::evict);
    offer(Weather.STORM, () -> world.network.crash(victim("crash"), outage()));
    offer(Weather.STORM, () -> world.network.stall(victim("stall"), outage()));
    offer(Weather.STORM, () -> world.network.cut(host -> true, victim("partition"), outage()));
    offer(Weather.STORM, this::cutOneLink);
    offer(Weather.STORM, () -> world.network.reset(victim("reset"), 0.6));
    offer(Weather.STORM, this::flap);
  }

  /** Lets a run's faults happen, and returns once the last has ended. */
  void rage() {
    left = events.between(3, 9);
    while (left > 0 && events.failure() == null) {
      // After a lull, every claim has expired and routes no longer look out for them.
      events.sleep(events.chance(0.06) ? 7 * SECOND : events.span(5 * MILLI, 500 * MILLI));
      strike();
    }
    events.sleep(overAt - events.now());
  }

  void published() {
    if (left > 0 && events.chance(aim)) {
      events.after(events.span(10 * Events.MICRO, 8 * MILLI), this::strike);
    }
  }

  private void offer(Weather mildest, Runnable fault) {
    if (world.weather.compareTo(mildest) >= 0 && events.chance(0.65)) {
      menu.add(fault);
    }
  }

  private void strike() {
    if (left > 0) {
      left--;
      world.stir();
      events.after(events.upTo(2 * MILLI), events.chance(0.15) ? menu.get(0) : events.oneOf(menu));
      overAt = Math.max(overAt, events.now() + 2 * MILLI);
    }
  }

  private void reconfigure() {
    PoolConfig config = world.configs.change();
    world.cover("config change while " + world.fleet().view().phase().label());
    events.trace("config", config::toString);
    world.fleet().configure(config);
  }

  private void heatKeys() {
    List<Address> nodes = world.fleet().view().to().addresses();
    Map<String, List<Address>> hot = new LinkedHashMap<>();
    for (int n = events.between(0, 4); n > 0; n--) {
      hot.put(world.workload.pickKey(), nodes.stream().filter(node -> events.chance(0.5)).toList());
    }
    events.trace("config", () -> "hot keys " + hot);
    world.fleet().override(overrides -> overrides.withHotKeys(hot));
  }

  private void moveCachelet() {
    Layout plain = Configs.layout(world.fleet().view().to().spec().with(Overrides.NONE));
    int slot = plain.slot(Overrides.key(world.workload.pickKey()));
    Address origin = plain.addresses().get(plain.server(slot, 0));
    Map<Cachelet, Cachelet.Move> moves =
        Map.of(
            new Cachelet(origin, Cachelet.sliceOf(slot)),
            new Cachelet.Move(events.oneOf(plain.addresses()), null));
    events.trace("config", () -> "moves " + moves);
    world.fleet().override(overrides -> overrides.withMoves(moves));
  }

  private void delay() {
    world.paused();
    world.fleet().delay();
  }

  private void evict() {
    world.cover("eviction");
    for (FakeNode node : world.network.nodes) {
      Store store = node.store();
      for (String key : store == null ? List.<String>of() : store.keys()) {
        if (events.chance(0.3)) {
          events.trace(node, () -> "evicts " + key);
          store.delete(key, null);
        }
      }
    }
  }

  private void cutOneLink() {
    String host = "p" + events.between(0, 2);
    world.network.cut(host::equals, victim("bad link"), outage());
  }

  private void flap() {
    FakeNode node = victim("flapping");
    long at = 0;
    for (int i = 0; i < 3; i++) {
      long nanos = events.span(100 * MILLI, 300 * MILLI);
      events.after(at, () -> world.network.cut(host -> true, node, nanos));
      at += nanos + events.span(50 * MILLI, 400 * MILLI);
    }
    overAt = Math.max(overAt, events.now() + at);
  }

  private long outage() {
    long nanos =
        events.chance(0.7) ? events.span(60 * MILLI, 2 * SECOND) : events.span(MILLI, 60 * MILLI);
    events.trace("", () -> "for " + nanos / MILLI + " ms");
    overAt = Math.max(overAt, events.now() + nanos);
    return nanos;
  }

  private FakeNode victim(String fault) {
    View view = world.fleet().view();
    FakeNode node =
        events.oneOf(
            world.network.nodes.stream().filter(n -> view.nodes().contains(n.address)).toList());
    world.cover("node " + fault + " while " + view.phase().label());
    events.trace(node, () -> "is the victim");
    return node;
  }
}
