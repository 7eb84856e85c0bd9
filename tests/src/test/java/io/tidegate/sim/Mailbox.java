package io.tidegate.sim;

/** Delivers messages late, but in order. */
final class Mailbox {
  private final World world;
  private long lastDue;

  Mailbox(World world) {
    this.world = world;
  }

  void post(Runnable message) {
    Events events = world.events;
    long delay = events.chance(0.3) ? events.upTo(6 * Events.MILLI) : world.network.latency();
    lastDue = Math.max(lastDue, events.now() + delay);
    events.after(lastDue - events.now(), message);
  }
}
