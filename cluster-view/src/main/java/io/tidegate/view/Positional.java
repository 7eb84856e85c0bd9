package io.tidegate.view;

import io.tidegate.config.HashKind;
import io.tidegate.config.Server;
import java.util.List;
import java.util.function.IntPredicate;

/**
 * A placement that names a key's home and has no ring to walk for its copies. Each server's keys
 * are cut into slots, and each slot starts its own walk of a ketama ring. So the copies of one
 * server's keys, and its load when it fails, spread over all the others.
 */
abstract class Positional implements Placement {
  private static final int SLOTS_EACH = 256;

  private final int serverCount;
  private final Ketama ring;

  Positional(List<Server> servers) {
    serverCount = servers.size();
    ring = Ketama.weighted(servers, KeyHash.named(HashKind.MD5));
  }

  /** The slot of a key with the given home and hash. */
  static int slotOf(int server, long hashed) {
    return server * SLOTS_EACH + (int) (Placement.mix(hashed) & (SLOTS_EACH - 1));
  }

  @Override
  public final int slots() {
    return serverCount * SLOTS_EACH;
  }

  @Override
  public final int best(int slot, IntPredicate eligible) {
    int home = slot / SLOTS_EACH;
    return eligible.test(home)
        ? home
        : ring.best(ring.slotOf((int) Placement.mix(slot + 1L)), eligible);
  }
}
