package io.tidegate.view.cluster;

import io.tidegate.view.cluster.Message.Ping;
import io.tidegate.view.cluster.Message.Standing;
import io.tidegate.view.cluster.Message.Stored;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A proxy as the leader knows it, which is mostly by its latest ping. */
final class Peer {
  final String id;
  final String name;
  final boolean isMember;

  /** By pool, the last of its proposals that this leader has decided. */
  final Map<String, Decision> decisions = new HashMap<>();

  private final Map<String, Stamp> stored = new HashMap<>();
  private final Map<String, Standing> pools = new TreeMap<>();
  private long count = -1;
  private long heardAt;
  private boolean left;

  /** When the leader sent the latest beat that this proxy has confirmed. */
  private @Nullable Long beatAt;

  /** A proposal's id, and the first entry that takes it into account. */
  record Decision(long proposal, Stamp entry) {}

  Peer(String id, Ping first) {
    this.id = id;
    name = first.name();
    isMember = first.isMember();
  }

  /** Takes a ping, unless a later one has come. */
  boolean hear(Ping ping, Term term, long now) {
    if (left || ping.count() <= count) {
      return false;
    }
    count = ping.count();
    heardAt = now;
    left = ping.leaving();
    beatAt = ping.term().equals(term) ? ping.beatAt() : null;
    for (Stored kept : ping.stored()) {
      stored.put(kept.pool(), kept.stamp());
    }
    pools.clear();
    for (Standing pool : ping.pools()) {
      // Without what is large.
      pools.put(
          pool.pool(),
          new Standing(
              pool.pool(),
              pool.received(),
              pool.finished(),
              pool.epoch(),
              pool.differs(),
              null,
              null,
              null,
              pool.notices()));
    }
    return true;
  }

  boolean isLive(long now) {
    return count >= 0 && !left && now - heardAt < Timing.SILENCE;
  }

  /** One that has left is remembered for a while, so that a late ping does not bring it back. */
  boolean isForgotten(long now) {
    return now - heardAt > 4 * Timing.LEASE;
  }

  @Nullable Long beatAt() {
    return left ? null : beatAt;
  }

  Stamp stored(String pool) {
    return stored.getOrDefault(pool, Stamp.NONE);
  }

  @Nullable Standing standing(String pool) {
    return pools.get(pool);
  }

  Roster.Proxy describe(boolean leads) {
    return new Roster.Proxy(
        name,
        isMember,
        leads,
        pools.values().stream()
            .map(pool -> new Roster.Pool(pool.pool(), pool.epoch(), pool.differs()))
            .toList());
  }
}
