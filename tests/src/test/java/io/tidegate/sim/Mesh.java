package io.tidegate.sim;

import static io.tidegate.sim.Events.MILLI;

import io.tidegate.view.cluster.Scheduler;
import io.tidegate.view.cluster.Transport;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.UnaryOperator;

/** What Hazelcast is to a cluster: it carries messages, unreliably, and lists members, late. */
final class Mesh {
  /** How long a member that is gone stays listed. */
  private static final long DETECTION = 3000 * MILLI;

  /** Each proxy sends at 1 Gbit/s. */
  private static final long NANOS_PER_BYTE = 8;

  private final Events events;
  private final LongSupplier latency;
  private final List<Port> members = new ArrayList<>();
  private final Map<String, Port> ports = new HashMap<>();
  private final List<Split> splits = new ArrayList<>();
  private double loss;
  private long jitter;
  private long troubledUntil;
  private int ids;

  private record Split(Set<String> side, long since) {
    boolean parts(Port one, Port other) {
      return side.contains(one.host) != side.contains(other.host);
    }
  }

  Mesh(Events events, LongSupplier latency) {
    this.events = events;
    this.latency = latency;
  }

  Port join(String host, boolean isMember) {
    Port port = new Port(host, isMember);
    port.rejoin();
    return port;
  }

  /** For a while, loses this share of messages, and delays each of the rest by up to the jitter. */
  void trouble(double lostShare, long mostJitter, long nanos) {
    loss = lostShare;
    jitter = mostJitter;
    troubledUntil = events.now() + nanos;
  }

  /** Parts these hosts from the others. After a long split, their proxies rejoin under new ids. */
  void split(Set<String> side, long nanos) {
    Split split = new Split(side, events.now());
    splits.add(split);
    events.after(
        nanos,
        () -> {
          splits.remove(split);
          for (Port port : List.copyOf(members)) {
            if (nanos > DETECTION && side.contains(port.host) && !port.strand.isDead()) {
              port.rejoin();
            }
          }
        });
  }

  /** One process's place in the mesh, and the thread of its cluster logic. */
  final class Port implements Transport, Scheduler {
    final String host;
    final Strand strand = new Strand(events);

    private final boolean isMember;
    private Consumer<byte[]> receiver = message -> {};
    private UnaryOperator<Runnable> watcher = UnaryOperator.identity();
    private String id = "";
    private long sendingUntil;
    private long messages;
    private long bytesSent;
    private long bytesReceived;

    private Port(String host, boolean isMember) {
      this.host = host;
      this.isMember = isMember;
    }

    void deliverTo(Consumer<byte[]> cluster) {
      receiver = cluster;
    }

    /** Wraps each task that is scheduled from now on. */
    void watch(UnaryOperator<Runnable> wrapper) {
      watcher = wrapper;
    }

    void kill() {
      strand.kill();
      ports.remove(id);
      events.after(events.chance(0.5) ? DETECTION : MILLI, () -> members.remove(this));
    }

    /** How many it has sent and received. */
    long messages() {
      return messages;
    }

    long bytesSent() {
      return bytesSent;
    }

    long bytesReceived() {
      return bytesReceived;
    }

    @Override
    public String self() {
      return id;
    }

    @Override
    public List<String> members() {
      List<String> listed = new ArrayList<>();
      for (Port member : members) {
        if (!isParted(member, DETECTION)) {
          listed.add(member.id);
        }
      }
      return listed;
    }

    @Override
    public void send(String to, byte[] message) {
      messages++;
      bytesSent += message.length;
      sendingUntil = Math.max(sendingUntil, events.now()) + message.length * NANOS_PER_BYTE;
      boolean troubled = events.now() < troubledUntil;
      if (troubled && events.chance(loss)) {
        return;
      }
      long delay = latency.getAsLong() + (troubled ? events.span(1000, jitter) : 0);
      events.after(
          sendingUntil - events.now() + delay,
          () -> {
            Port peer = ports.get(to);
            if (peer != null && !isParted(peer, 0)) {
              peer.messages++;
              peer.bytesReceived += message.length;
              peer.receiver.accept(message);
            }
          });
    }

    @Override
    public void rejoin() {
      ports.remove(id);
      members.remove(this);
      id = host + "#" + ++ids;
      ports.put(id, this);
      if (isMember) {
        members.add(this);
      }
    }

    @Override
    public void execute(Runnable task) {
      schedule(0, task);
    }

    @Override
    public void schedule(long delayNanos, Runnable task) {
      strand.after(delayNanos, watcher.apply(task));
    }

    @Override
    public long nanos() {
      return events.now();
    }

    @Override
    public long unixMillis() {
      return events.unixSeconds() * 1000 + events.now() / MILLI % 1000;
    }

    private boolean isParted(Port other, long atLeast) {
      for (Split split : splits) {
        if (events.now() - split.since >= atLeast && split.parts(this, other)) {
          return true;
        }
      }
      return false;
    }
  }
}
