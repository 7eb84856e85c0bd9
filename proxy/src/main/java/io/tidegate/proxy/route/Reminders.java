package io.tidegate.proxy.route;

import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps homes from evicting keys that are only ever read at their copies. A sample of such reads is
 * repeated at the home, riding on the next multi-get that goes there, so it adds no transaction.
 */
final class Reminders {
  private static final int ONE_IN = 32;
  private static final int MAX_PER_NODE = 16;

  private final Replicas replicas;
  private final List<List<byte[]>> due;
  private int reads;

  Reminders(Replicas replicas) {
    this.replicas = replicas;
    due = Stream.<List<byte[]>>generate(ArrayList::new).limit(replicas.serverCount()).toList();
  }

  void readAtCopy(byte[] key, int home) {
    if (++reads % ONE_IN == 0 && due.get(home).size() < MAX_PER_NODE) {
      due.get(home).add(key);
    }
  }

  /** Sends what is due at a server that is being asked anyway. */
  void send(int server) {
    List<byte[]> keys = due.get(server);
    if (keys.isEmpty()) {
      return;
    }
    Lookup unheeded =
        new Lookup(keys.toArray(byte[][]::new), false) {
          @Override
          protected void answered(int index, @Nullable Item item) {}
        };
    keys.clear();
    for (int i = 0; i < unheeded.size(); i++) {
      replicas.node(server).get(unheeded, i);
    }
  }
}
