package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import java.util.function.Consumer;

/** Takes requests toward the nodes. Every request is answered exactly once, possibly at once. */
public interface Route {
  void read(Lookup lookup);

  void run(Request request, Consumer<Reply> replier);
}
