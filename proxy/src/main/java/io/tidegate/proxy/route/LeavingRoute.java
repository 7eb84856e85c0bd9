package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.view.View;
import java.util.Collections;
import java.util.function.Consumer;

/** While nodes are leaving the view, holds the mutations of their keys. All else goes on. */
final class LeavingRoute implements Route {
  private final Epoch epoch;
  private final Route inner;

  LeavingRoute(Epoch epoch, Route inner) {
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
    if (request.mutates()
        && !(Collections.disjoint(view.before(request.key()), view.leaving())
            && Collections.disjoint(view.after(request.key()), view.leaving()))) {
      epoch.pool.hold(request, replier);
    } else {
      inner.run(request, replier);
    }
  }
}
