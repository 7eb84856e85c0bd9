package io.tidegate.proxy.route.policy;

import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.route.Route;
import java.util.function.Consumer;

/**
 * Has plain gets, of single keys too, use a replica in the proxy's zone where the key has one. A
 * miss at a copy is retried at the home, as ever, and all other commands use the home.
 */
final class ZoneRoute implements Route {
  private final Route inner;
  private final String zone;

  ZoneRoute(Route inner, String zone) {
    this.inner = inner;
    this.zone = zone;
  }

  @Override
  public void read(Lookup lookup) {
    lookup.prefer(zone);
    inner.read(lookup);
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    inner.run(request, replier);
  }
}
