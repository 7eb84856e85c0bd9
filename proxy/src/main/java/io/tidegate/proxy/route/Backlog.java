package io.tidegate.proxy.route;

import io.tidegate.view.Phase;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Keys whose copies could not be refilled when they were written, to be refilled once the pool is
 * stable. Keys beyond the bound get their copies when a multi-get next wants them.
 */
final class Backlog {
  private static final int MAX_KEYS = 65_536;
  private static final int PER_SWEEP = 512;

  private final Map<ByteBuffer, byte[]> keys = new LinkedHashMap<>();

  void add(byte[] key) {
    if (keys.size() < MAX_KEYS) {
      keys.put(ByteBuffer.wrap(key), key);
    }
  }

  void work(Epoch epoch) {
    if (keys.isEmpty() || epoch.view.phase() != Phase.STABLE) {
      return;
    }
    Iterator<byte[]> next = keys.values().iterator();
    for (int n = 0; n < PER_SWEEP && next.hasNext() && epoch.mayCopy(); n++) {
      byte[] key = next.next();
      next.remove();
      List<Node> nodes = epoch.serving.of(epoch.serving.layout().slot(key));
      for (int rank = 1; rank < nodes.size(); rank++) {
        Refill.onDemand(epoch, key, nodes.get(0), nodes.get(rank));
      }
    }
  }
}
