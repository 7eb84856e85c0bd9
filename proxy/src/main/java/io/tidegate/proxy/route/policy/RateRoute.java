package io.tidegate.proxy.route.policy;

import io.tidegate.config.Target;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.proxy.route.Loop;
import io.tidegate.proxy.route.Part;
import io.tidegate.proxy.route.Route;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Limits the keys read, the deletes and the other mutations a second, over all of the proxy's
 * loops. A key over the limit reads as a miss. A mutation over it is refused, and changes nothing.
 */
final class RateRoute implements Route {
  private static final Reply REFUSED = Reply.error("SERVER_ERROR rate limit exceeded");

  private final Route inner;
  private final Allowances allowances;
  private final Loop loop;
  private final Runnable counter;

  record Allowances(Allowance gets, Allowance sets, Allowance deletes) {
    static Allowances of(Target.Rate rate, long now) {
      long burst = TimeUnit.MILLISECONDS.toNanos(rate.burstMillis());
      return new Allowances(
          new Allowance(rate.gets(), burst, now),
          new Allowance(rate.sets(), burst, now),
          new Allowance(rate.deletes(), burst, now));
    }
  }

  RateRoute(Route inner, Allowances allowances, Loop loop, Runnable counter) {
    this.inner = inner;
    this.allowances = allowances;
    this.loop = loop;
    this.counter = counter;
  }

  @Override
  public void read(Lookup lookup) {
    int granted = allowances.gets().take(lookup.size(), loop.now());
    if (granted == lookup.size()) {
      inner.read(lookup);
      return;
    }
    for (int i = granted; i < lookup.size(); i++) {
      counter.run();
      lookup.answer(i, null);
    }
    if (granted > 0) {
      inner.read(new Part(lookup, IntStream.range(0, granted).boxed().toList()));
    }
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    Allowance writes = request.verb() == Verb.DELETE ? allowances.deletes() : allowances.sets();
    if ((request.mutates() ? writes : allowances.gets()).take(1, loop.now()) == 1) {
      inner.run(request, replier);
    } else {
      counter.run();
      replier.accept(request.mutates() ? REFUSED : Reply.MISS);
    }
  }
}
