package io.tidegate.view.cluster;

import io.tidegate.config.Address;
import io.tidegate.view.Layout;
import java.util.concurrent.CompletableFuture;

/** A pool's coordinator, as the leader drives it. Called on the scheduler, so nothing blocks. */
public interface Coordination {
  /** The cluster has agreed on another layout to head for. */
  void retarget(Layout.Spec target);

  /** The proxies agree that the node has failed. */
  void evict(Address node, String reason);

  /** Some proxy has seen the node's IP address change. */
  void distrust(Address node);

  /** Answers a {@link Seat#ask}. The same question may come twice. */
  CompletableFuture<byte[]> answer(byte[] question);

  /** What every proxy is to have as its {@link Seat#status}. Asked a few times a second. */
  byte[] status();

  void close();
}
