package io.tidegate.view;

import java.util.concurrent.CompletableFuture;

/** A proxy, as one pool's {@link Agreement} sees it. */
public interface Member {
  /**
   * Serves the view from now on. Completes, on any thread, once every request that began under an
   * earlier view has finished or is waiting for a later one.
   */
  CompletableFuture<Notes> install(View view);
}
