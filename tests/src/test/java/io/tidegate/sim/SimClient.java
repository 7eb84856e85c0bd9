package io.tidegate.sim;

import static io.tidegate.sim.Events.MILLI;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.tidegate.config.Limits;
import io.tidegate.proxy.client.Budget;
import io.tidegate.proxy.client.Pipeline;
import io.tidegate.proxy.client.Statistics;
import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Decoder;
import io.tidegate.proxy.protocol.Input;
import io.tidegate.proxy.protocol.Output;
import io.tidegate.proxy.protocol.Rules;
import io.tidegate.sim.Workload.Order;
import io.tidegate.view.Phase;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** An application: it pipelines commands, as bytes, into the real decoder and {@link Pipeline}. */
final class SimClient {
  private static final Statistics NO_STATISTICS = new Statistics(group -> Map.of());
  private static final Rules RULES =
      new Rules() {
        @Override
        public Limits limits() {
          return Limits.DEFAULT;
        }

        @Override
        public boolean allowsFlush() {
          return true;
        }

        @Override
        public boolean admits(int bytes) {
          return true;
        }
      };

  private final World world;
  private final Events events;
  private final int id;
  private @Nullable Session session;
  private int sessions;
  private int eager;
  private int alarm;
  private boolean stopped;

  SimClient(World world, int id) {
    this.world = world;
    this.id = id;
    events = world.events;
  }

  /** Sends the next few batches without a rest. */
  void stir() {
    eager = events.between(1, 4);
    rest();
  }

  void stop() {
    stopped = true;
  }

  boolean isWaiting() {
    return session != null && !session.loop.strand.isDead() && !session.pending.isEmpty();
  }

  /** Sends a get of every key. */
  void readAll() {
    if (connect()) {
      session.send(world.workload.readAll(session.name));
    }
  }

  private void rest() {
    int current = ++alarm;
    events.after(
        eager > 0 ? events.upTo(2 * MILLI) : events.span(20 * MILLI, 1000 * MILLI),
        () -> {
          if (alarm == current && !stopped) {
            act();
          }
        });
  }

  /** A client that waits for a held write mostly stays quiet, but may pipeline more behind it. */
  private void act() {
    if (connect() && (!isWaiting() || (session.pending.size() < 8 && events.chance(0.2)))) {
      eager--;
      String key = world.workload.pickKey();
      for (int n = events.chance(0.7) ? 1 : events.between(2, 4); n > 0; n--) {
        session.send(world.workload.next(session.name, key));
        key = events.chance(0.7) ? key : world.workload.pickKey();
      }
    }
    int keen = eager;
    eager = 0;
    rest();
    eager = keen;
  }

  private boolean connect() {
    if (session == null || session.loop.strand.isDead() || (!isWaiting() && events.chance(0.1))) {
      List<SimProxy> proxies = world.fleet().serving();
      session = proxies.isEmpty() ? null : new Session(events.oneOf(events.oneOf(proxies).loops));
    }
    return session != null;
  }

  /** One connection, with the part of the proxy's {@code ClientConnection} that is not a socket. */
  private final class Session implements Pipeline.Client {
    private final SimLoop loop;
    private final String name;
    private final Pipeline pipeline;
    private final Input in = new Input();
    private final ArrayDeque<Order> pending = new ArrayDeque<>();
    private @Nullable Decoder decoder;
    private @Nullable Act valueDue;
    private @Nullable String token;
    private boolean woken;

    Session(SimLoop loop) {
      this.loop = loop;
      name = "c" + id + "." + ++sessions + "@" + loop;
      Budget budget = new Budget(new AtomicLong(), RULES::limits);
      pipeline = new Pipeline(loop.router, budget, NO_STATISTICS, this);
    }

    @Override
    public @Nullable Command nextCommand() {
      decoder = decoder == null ? Decoder.detect(in, RULES) : decoder;
      Command command = decoder.next(in);
      if (command != null && !(command instanceof Command.Fixed)) {
        loop.commandDecoded();
      }
      return command;
    }

    @Override
    public boolean isWritable() {
      return true;
    }

    @Override
    public Output output() {
      throw new AssertionError("no simulated value is large enough to be lent");
    }

    @Override
    public void wake() {
      if (!woken) {
        woken = true;
        loop.atEndOfTurn(this::flush);
      }
    }

    void send(Order order) {
      events.trace(name, order::text);
      pending.add(order);
      order.acts().forEach(act -> act.view = loop.view());
      byte[] bytes = (order.text() + "\r\n").getBytes(ISO_8859_1);
      loop.strand.run(
          () -> {
            in.append(bytes, 0, bytes.length);
            pipeline.advance();
          });
    }

    private void flush() {
      woken = false;
      String text = loop.capture(pipeline::write);
      for (int at = 0; at < text.length(); ) {
        int end = text.indexOf('\r', at);
        receive(text.substring(at, end));
        at = end + 2;
      }
      pipeline.advance();
      if (pipeline.isIdle() && pipeline.held() != 0) {
        throw new AssertionError("an idle pipeline holds " + pipeline.held() + " bytes");
      }
    }

    private void receive(String line) {
      Order order = requireNonNull(pending.peek(), "a reply that nothing asked for");
      if (valueDue != null) {
        valueDue.seen = line;
        if (token != null) {
          world.workload.sawToken(valueDue.key, token, line);
        }
        valueDue = null;
        if (order.text().startsWith("mg")) {
          finish("END");
        }
      } else if (line.startsWith("VALUE ")) {
        String[] words = line.split(" ");
        valueDue =
            order.acts().stream().filter(act -> act.key.equals(words[1])).findAny().orElseThrow();
        token = words.length > 4 ? words[4] : null;
      } else if (line.startsWith("VA ")) {
        valueDue = order.acts().get(0);
        token = null;
      } else {
        finish(line);
      }
    }

    private void finish(String line) {
      for (Act act : pending.remove().acts()) {
        // A gat that failed reads as a miss, and may yet take effect.
        act.reply = act.type == Act.Type.GAT && act.seen == null ? "END, or an ERROR" : line;
        act.end = events.stamp();
        act.racesMove =
            act.view.phase() == Phase.CLOSING || act.view.epoch() != world.fleet().view().epoch();
        act.seen = act.type == Act.Type.INCR && act.succeeded() ? line : act.seen;
        events.trace(name, act::toString);
        world.workload.answered(act);
      }
      if (pending.isEmpty()) {
        rest();
      }
    }
  }
}
