package io.tidegate.view;

import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Small messages between one pool's proxies and its coordinator, by topic. Safe for any thread.
 *
 * <p>In a cluster they are authenticated, and may be lost or late, so send them every few seconds.
 * A neighbour may run another version: start each with a format byte. Nobody may change an array
 * once it has been handed over.
 */
public interface Board {
  /** A cluster drops a larger report or value, with a warning. */
  int MAX_BYTES = 4 << 20;

  /** Sends the coordinator a report, be it on this proxy or another. */
  void report(String topic, byte[] report);

  /**
   * Hears each report, with an id of the proxy that sent it, while this proxy coordinates. Replaces
   * the topic's earlier listener. The listener must not block.
   */
  void onReport(String topic, BiConsumer<String, byte[]> listener);

  /** Replaces the topic's value on every proxy. Does nothing unless this proxy coordinates. */
  void share(String topic, byte[] value);

  /** What the coordinator last shared, or null. */
  byte @Nullable [] shared(String topic);
}
