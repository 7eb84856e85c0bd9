package io.tidegate.view;

import io.tidegate.config.Address;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** How the proxies that serve one pool come to hold the same view. */
public interface Agreement {
  /** The view last published. Safe for any thread. */
  View view();

  /**
   * Makes the view current, durably where there is a state directory, and hands it to every proxy.
   * The future is the barrier: it completes once every live proxy has installed the view and
   * finished its requests of earlier ones. If the view cannot be recorded, either it fails and
   * nothing changes, or the view takes effect and is left to {@link #catchUp}.
   *
   * @param next a view whose epoch is one above the current one's
   */
  CompletableFuture<Notes> publish(View next);

  /**
   * Records the current view, if it had to take effect without that. Called a few times a second.
   *
   * @return why it is still not recorded, or null if all is well
   */
  default @Nullable String catchUp() {
    return null;
  }

  /**
   * Whether no other coordinator can have taken over yet. Background work asks before it changes a
   * node, since its process may have been paused. Safe for any thread.
   */
  default boolean isInCharge() {
    return true;
  }

  /** Whether a node that the coordinator cannot reach may leave the view: others may reach it. */
  default CompletableFuture<Boolean> confirmLost(Address node) {
    return CompletableFuture.completedFuture(true);
  }
}
