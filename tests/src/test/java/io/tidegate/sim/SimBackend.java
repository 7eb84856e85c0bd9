package io.tidegate.sim;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tidegate.config.Address;
import io.tidegate.proxy.protocol.CasOffset;
import io.tidegate.proxy.protocol.Conversation;
import io.tidegate.proxy.protocol.Input;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.OutOfStepException;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Spares;
import io.tidegate.proxy.route.Node;
import io.tidegate.proxy.route.PoolRoute;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The proxy's {@code Backend} on a simulated connection, around the real {@link Conversation}. */
final class SimBackend implements Node {
  private static final long REFUSE_FOR = 250 * Events.MILLI;
  private static final Set<String> STORES = Set.of("set", "add", "cas", "replace", "append", "ms");

  private final Address address;
  private final SimLoop loop;
  private final Conversation conversation;
  private @Nullable Link link;
  private long connection;
  private long lastAnswer;
  private long refusingUntil;
  private Reply refusal = Reply.failed("not connected");
  private boolean dirty;
  private boolean asked;
  private boolean retired;

  SimBackend(Address address, SimLoop loop) {
    this.address = address;
    this.loop = loop;
    conversation =
        new Conversation(CasOffset.of(address), () -> 1 << 20, new Spares(), queuedAt -> {});
    lastAnswer = loop.now();
  }

  @Override
  public Address address() {
    return address;
  }

  @Override
  public void get(Lookup lookup, int index) {
    asked = true;
    conversation.add(lookup, index, loop.now());
    flushLater();
  }

  @Override
  public void send(Request request, Consumer<Reply> replier) {
    conversation.add(request, replier, loop.now());
    flushLater();
  }

  @Override
  public long connection() {
    return connection;
  }

  @Override
  public boolean isContacted() {
    return asked;
  }

  @Override
  public boolean isBusy() {
    return loop.world.events.chance(0.02);
  }

  void sweep(long timeout, long awakeSince) {
    if (conversation.isIdle()) {
      if (retired) {
        disconnect();
      }
    } else if (loop.now() - Math.max(conversation.oldest(), Math.max(lastAnswer, awakeSince))
        > timeout) {
      fail("no answer");
    }
  }

  void leave() {
    refusingUntil = loop.now();
    disconnect();
    conversation.failAll(Reply.failed("it has left the view"));
  }

  void retire() {
    retired = true;
  }

  boolean isIdle() {
    return conversation.isIdle();
  }

  void disconnect() {
    if (link != null) {
      link.socket.close();
    }
    link = null;
    connection++;
  }

  private void flushLater() {
    if (!dirty) {
      dirty = true;
      loop.atEndOfTurn(this::flush);
    }
  }

  private void flush() {
    dirty = false;
    asked = false;
    if (loop.isFenced() && conversation.hasWaiting()) {
      disconnect();
      conversation.failAll(PoolRoute.FENCED);
    } else if (link != null) {
      if (link.ready) {
        link.transmit(loop.capture(conversation::writeTo));
      }
    } else if (retired || loop.now() < refusingUntil || loop.isOut(address)) {
      conversation.failAll(refusal);
    } else if (conversation.hasWaiting()) {
      Link attempt = new Link();
      link = attempt;
      attempt.transmit(loop.capture(out -> conversation.greet(out, loop.now(), attempt::greeted)));
    }
  }

  private void fail(String cause) {
    refusingUntil = loop.now() + REFUSE_FOR;
    refusal = Reply.failed(cause);
    disconnect();
    loop.suspect(address, cause);
    conversation.failAll(refusal);
  }

  private final class Link {
    private final Network.Connection socket =
        loop.world.network.connect(loop.host, address, () -> loop.strand.run(this::lost));
    private final Input in = new Input();
    private boolean ready;

    /** Each command runs as an event of its own, so that other connections' can come between. */
    void transmit(String text) {
      for (int at = 0; at < text.length(); ) {
        int end = text.indexOf('\r', at);
        String line = text.substring(at, end);
        String[] words = line.split(" ");
        at = end + 2;
        boolean stores = STORES.contains(words[0]);
        String data = stores ? text.substring(at, text.indexOf('\r', at)) : "";
        at += stores ? data.length() + 2 : 0;
        socket.send(
            () -> {
              String reply = socket.node.execute(words, data);
              loop.world.events.trace(
                  socket.node, () -> loop + ": " + line + " " + data + " -> " + reply);
              return () -> loop.strand.run(() -> receive(reply));
            });
      }
    }

    void greeted() {
      ready = true;
      flushLater();
    }

    private void receive(String reply) {
      if (link != this) {
        return;
      }
      in.append(reply.getBytes(ISO_8859_1), 0, reply.length());
      try {
        if (conversation.read(in)) {
          lastAnswer = loop.now();
        }
      } catch (OutOfStepException e) {
        throw new AssertionError("a well-formed reply was refused: " + reply, e);
      }
    }

    private void lost() {
      if (link != this) {
        return;
      }
      if (ready) {
        disconnect();
        conversation.broke(Reply.failed("the connection closed"));
        flushLater();
      } else {
        fail("connection refused");
      }
    }
  }
}
