package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import java.util.function.Consumer;

/**
 * The phases in which keys are still at their old homes. Mutations of moving keys are noted for the
 * digests while preparing, and held while switching.
 */
final class PreparingRoute implements Route {
  private final Epoch epoch;
  private final Route inner;

  PreparingRoute(Epoch epoch, Route inner) {
    this.epoch = epoch;
    this.inner = inner;
  }

  @Override
  public void read(Lookup lookup) {
    inner.read(lookup);
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    View view = epoch.view;
    byte[] key = request.key();
    if (request.mutates() && !view.before(key).equals(view.after(key))) {
      if (view.phase() == Phase.SWITCHING) {
        epoch.pool.hold(request, replier);
        return;
      }
      epoch.site.journal().written(key);
    }
    inner.run(request, replier);
  }
}
