package io.tidegate.proxy.tap;

import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.tune.sample.Recorder;
import io.tidegate.migrator.tune.sample.Use;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.route.Route;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Shows the recorder each key, and tells it how the few that it wants turned out. Any other request
 * costs a decrement, and a hash if keys are traced. One event loop owns it.
 */
public final class Tap implements Route {
  private static final byte PICKED = 1;
  private static final byte TRACED = 2;

  private final Route inner;
  private final Recorder recorder;
  private final boolean tracing;

  private Tap(Route inner, Recorder recorder, boolean tracing) {
    this.inner = inner;
    this.recorder = recorder;
    this.tracing = tracing;
  }

  /** The route, tapped if any of the pool's loops needs that. */
  public static Route around(Route route, PoolConfig config, Recorder recorder) {
    return config.tuning().samples() ? new Tap(route, recorder, config.tuning().traces()) : route;
  }

  @Override
  public void read(Lookup lookup) {
    byte[] marks = null;
    for (int i = 0; i < lookup.size(); i++) {
      byte mark = mark(lookup.key(i));
      if (mark != 0) {
        marks = marks == null ? new byte[lookup.size()] : marks;
        marks[i] = mark;
      }
    }
    inner.read(marks == null ? lookup : new Watched(lookup, marks));
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    byte mark = mark(request.key());
    if (mark == 0) {
      inner.run(request, replier);
      return;
    }
    inner.run(
        request,
        reply -> {
          int bytes = request.verb().stores() ? request.value().length : reply.value().length;
          record(mark, request.key(), use(request, reply), bytes, request.ttl());
          replier.accept(reply);
        });
  }

  private byte mark(byte[] key) {
    return (byte)
        ((recorder.picks() ? PICKED : 0) | (tracing && recorder.traces(key) ? TRACED : 0));
  }

  private void record(byte mark, byte[] key, Use use, int bytes, int ttl) {
    if ((mark & PICKED) != 0) {
      recorder.count(key, use);
    }
    if ((mark & TRACED) != 0 && use != Use.CHANGE) {
      recorder.trace(key, use, bytes, ttl);
    }
  }

  private static Use use(Request request, Reply reply) {
    return switch (request.verb()) {
      case GET, GAT -> !reply.isOk() ? Use.MISS : request.suitsCopy() ? Use.READ : Use.HOME_READ;
      case SET, ADD, REPLACE -> reply.isOk() ? Use.STORE : Use.CHANGE;
      case DELETE -> Use.DELETE;
      default -> Use.CHANGE;
    };
  }

  private final class Watched extends Lookup {
    private final Lookup lookup;
    private final byte[] marks;

    Watched(Lookup lookup, byte[] marks) {
      super(lookup.keys(), lookup);
      this.lookup = lookup;
      this.marks = marks;
    }

    @Override
    protected void answered(int index, @Nullable Item item) {
      if (marks[index] != 0) {
        Use hit = wantsCas() ? Use.HOME_READ : Use.READ;
        record(
            marks[index],
            key(index),
            item == null ? Use.MISS : hit,
            item == null ? 0 : item.value().length,
            0);
      }
      lookup.answer(index, item);
    }

    @Override
    protected void failed(int index) {
      lookup.fail(index);
    }
  }
}
