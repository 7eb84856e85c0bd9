package io.tidegate.sim;

import static io.tidegate.sim.Events.MICRO;
import static io.tidegate.sim.Events.MILLI;

import io.tidegate.config.Address;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The nodes, and the connections to them. Each connection keeps its order, and nothing orders two.
 * What has reached a stalled node runs when it wakes, even if the sender has given up by then.
 */
final class Network {
  final List<FakeNode> nodes = new ArrayList<>();

  private final Events events;
  private final double slowShare;
  private final List<Cut> cuts = new ArrayList<>();
  private final Set<Connection> open = new LinkedHashSet<>();
  private List<Lane> blocked = new ArrayList<>();

  private record Cut(Predicate<String> hosts, FakeNode node, boolean onlyReplies) {}

  Network(Events events, int nodeCount, Sabotage sabotage) {
    this.events = events;
    slowShare = events.oneOf(List.of(0.01, 0.05, 0.2));
    for (int i = 0; i < nodeCount; i++) {
      nodes.add(new FakeNode(new Address("n" + i, 11211), events, sabotage));
    }
  }

  /** Mostly short, now and then long enough for many round trips to overtake it. */
  long latency() {
    return events.chance(slowShare)
        ? events.span(200 * MICRO, 8 * MILLI)
        : 10 * MICRO + events.upTo(150 * MICRO);
  }

  /** Opens a connection. The action runs if the node refuses or resets it. */
  Connection connect(String host, Address address, Runnable onReset) {
    FakeNode node = nodes.stream().filter(n -> n.address.equals(address)).findFirst().orElseThrow();
    Connection connection = new Connection(host, node, onReset);
    open.add(connection);
    return connection;
  }

  /** Parts the hosts from the node. Some cuts stop only its replies. */
  void cut(Predicate<String> hosts, FakeNode node, long nanos) {
    Cut cut = new Cut(hosts, node, events.chance(0.4));
    cuts.add(cut);
    events.after(
        nanos,
        () -> {
          cuts.remove(cut);
          unblock();
        });
  }

  void stall(FakeNode node, long nanos) {
    node.stall(nanos);
    events.after(nanos, this::unblock);
  }

  void crash(FakeNode node, long downFor) {
    node.crash();
    reset(node, 1);
    unblock();
    events.after(downFor, node::start);
  }

  /** Resets each of the node's connections with this probability. */
  void reset(FakeNode node, double probability) {
    for (Connection connection : List.copyOf(open)) {
      if (connection.node == node && events.chance(probability)) {
        connection.reset();
      }
    }
  }

  private void unblock() {
    List<Lane> lanes = blocked;
    blocked = new ArrayList<>();
    lanes.forEach(lane -> events.after(latency(), lane::deliver));
  }

  /** One TCP connection from a host to a node. */
  final class Connection {
    final FakeNode node;

    private final String host;
    private final Runnable onReset;
    private final Lane up = new Lane(() -> isCut(false));
    private final Lane inbox;
    private final Lane down = new Lane(() -> isCut(true));
    private boolean closed;
    private boolean broken;

    private Connection(String host, FakeNode node, Runnable onReset) {
      this.host = host;
      this.node = node;
      this.onReset = onReset;
      inbox = new Lane(node::isStalled);
    }

    /** Runs the request at the node, and then its result back at the host. */
    void send(Supplier<Runnable> request) {
      up.add(() -> inbox.offer(() -> serve(request)));
    }

    /** What is held up by a partition is discarded; what is on its way still arrives. */
    void close() {
      closed = true;
      open.remove(this);
      if (isCut(false)) {
        up.messages.clear();
      }
    }

    private void serve(Supplier<Runnable> request) {
      if (node.store() == null) {
        reset();
      }
      if (!broken) {
        reply(request.get());
      }
    }

    private void reset() {
      if (!broken) {
        broken = true;
        open.remove(this);
        reply(onReset);
      }
    }

    private void reply(Runnable result) {
      down.add(
          () -> {
            if (!closed) {
              result.run();
            }
          });
    }

    private boolean isCut(boolean forReplies) {
      for (Cut cut : cuts) {
        if (cut.node == node && (forReplies || !cut.onlyReplies) && cut.hosts.test(host)) {
          return true;
        }
      }
      return false;
    }
  }

  /** Messages in order, which wait while the way is barred. */
  private final class Lane {
    private final BooleanSupplier barred;
    private final ArrayDeque<Runnable> messages = new ArrayDeque<>();
    private boolean moving;

    Lane(BooleanSupplier barred) {
      this.barred = barred;
    }

    void add(Runnable message) {
      messages.add(message);
      if (!moving) {
        moving = true;
        events.after(latency(), this::deliver);
      }
    }

    /** Skips the queue's delay if nothing waits. */
    void offer(Runnable message) {
      if (moving || barred.getAsBoolean()) {
        add(message);
      } else {
        message.run();
      }
    }

    void deliver() {
      if (!messages.isEmpty() && barred.getAsBoolean()) {
        blocked.add(this);
        return;
      }
      Runnable message = messages.poll();
      moving = !messages.isEmpty();
      if (moving) {
        events.after(events.chance(0.1) ? latency() : events.upTo(20 * MICRO), this::deliver);
      }
      if (message != null) {
        message.run();
      }
    }
  }
}
