package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import java.time.Duration;
import java.util.BitSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Lets a multi-get answer with part of its keys: those on the fewest nodes that hold enough of
 * them, or those that arrive by a deadline. The rest read as misses.
 */
final class LimitRoute implements Route {
  private final Route inner;
  private final Loop loop;
  private final double enough;
  private final @Nullable Duration deadline;

  LimitRoute(Route inner, Loop loop, double enough, @Nullable Duration deadline) {
    this.inner = inner;
    this.loop = loop;
    this.enough = enough;
    this.deadline = deadline;
  }

  @Override
  public void read(Lookup lookup) {
    lookup.settleFor(enough);
    inner.read(deadline == null || lookup.size() == 1 ? lookup : new Timed(lookup, deadline));
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    inner.run(request, replier);
  }

  private final class Timed extends Lookup {
    private final Lookup lookup;
    private final BitSet answered = new BitSet();
    private final Runnable cancel;

    Timed(Lookup lookup, Duration wait) {
      super(lookup.keys(), lookup);
      this.lookup = lookup;
      cancel = loop.after(wait.toNanos(), this::expire);
    }

    @Override
    protected void answered(int index, @Nullable Item item) {
      if (!answered.get(index)) {
        answered.set(index);
        lookup.answer(index, item);
      }
    }

    @Override
    protected void done() {
      cancel.run();
    }

    private void expire() {
      for (int index = 0; index < size(); index++) {
        answered(index, null);
      }
    }
  }
}
