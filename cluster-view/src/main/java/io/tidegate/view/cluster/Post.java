package io.tidegate.view.cluster;

import java.lang.System.Logger.Level;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Sends and receives authenticated messages, and remembers who could not be authenticated. */
final class Post {
  private static final System.Logger LOG = System.getLogger(Cluster.class.getName());
  private static final int MAX_STRANGERS = 1024;
  private static final long STRANGER_FOR = Timing.millis(10_000);

  final Transport transport;
  final Scheduler scheduler;

  private final Seal seal;
  private final BiConsumer<String, Message> receiver;
  private final Map<String, Stranger> strangers = new LinkedHashMap<>();

  private record Stranger(String why, long heardAt) {}

  Post(Transport transport, Scheduler scheduler, Seal seal, BiConsumer<String, Message> receiver) {
    this.transport = transport;
    this.scheduler = scheduler;
    this.seal = seal;
    this.receiver = receiver;
  }

  String self() {
    return transport.self();
  }

  long now() {
    return scheduler.nanos();
  }

  /** A leader follows itself through here too, so that it is no special case. */
  void send(String to, Message message) {
    String self = self();
    if (to.equals(self)) {
      scheduler.execute(() -> receiver.accept(self, message));
    } else {
      transport.send(to, seal.close(self, to, message));
    }
  }

  void receive(byte[] bytes) {
    Seal.Opened opened;
    try {
      opened = seal.open(self(), bytes);
    } catch (IllegalArgumentException e) {
      LOG.log(Level.WARNING, "ignoring a message from another proxy: {0}", e.getMessage());
      return;
    }
    if (opened instanceof Seal.Genuine genuine) {
      strangers.remove(genuine.from());
      receiver.accept(genuine.from(), genuine.message());
    } else if (opened instanceof Seal.Foreign foreign && strangers.size() < MAX_STRANGERS) {
      strangers.put(foreign.from(), new Stranger(foreign.why(), now()));
      if (!foreign.isRebuff()) {
        transport.send(foreign.from(), seal.rebuff(self(), foreign.from()));
      }
    }
  }

  void tick() {
    strangers.values().removeIf(stranger -> now() - stranger.heardAt() > STRANGER_FOR);
  }

  boolean isStranger(String proxy) {
    return strangers.containsKey(proxy);
  }

  /** Why some member cannot be understood, or null if all can. */
  @Nullable String misunderstanding() {
    return transport.members().stream()
        .map(strangers::get)
        .filter(Objects::nonNull)
        .map(Stranger::why)
        .findFirst()
        .orElse(null);
  }
}
