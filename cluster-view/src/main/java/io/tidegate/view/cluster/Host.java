package io.tidegate.view.cluster;

import io.tidegate.config.Address;
import io.tidegate.view.Agreement;
import io.tidegate.view.Layout;
import io.tidegate.view.Member;
import java.util.concurrent.CompletableFuture;

/** One pool of this proxy, as the cluster drives it. Called on the scheduler, so nothing blocks. */
public interface Host extends Member {
  /** Whether this proxy can reach the node. Must complete within two seconds. */
  CompletableFuture<Boolean> probe(Address node);

  /** The cluster has refused to evict a node that this proxy suspects. */
  void stays(Address node);

  /** This proxy leads, and is to run the pool's coordinator until the result is closed. */
  Coordination coordinate(Agreement agreement, Layout.Spec target);
}
