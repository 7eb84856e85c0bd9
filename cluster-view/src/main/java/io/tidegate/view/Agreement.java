package io.tidegate.view;

import java.util.concurrent.CompletableFuture;

/** How the proxies that serve one pool come to hold the same view. */
public interface Agreement {
  /** The view last published. Safe for any thread. */
  View view();

  /**
   * Makes the view current, durably where there is a state directory, and hands it to every proxy.
   * The future is the barrier: it completes once every live proxy has installed the view and
   * finished its requests of earlier ones. If the view cannot be recorded, it fails and nothing
   * changes.
   *
   * @param next a view whose epoch is one above the current one's
   */
  CompletableFuture<Notes> publish(View next);
}
