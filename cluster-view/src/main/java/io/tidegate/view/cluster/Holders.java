package io.tidegate.view.cluster;

import io.tidegate.config.Address;
import io.tidegate.view.Notes;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The proxies that may be serving one pool, and the barriers that wait for them. A proxy gets a
 * lease only once it is on the current view, and is waited for until that lease has surely lapsed.
 */
final class Holders {
  private final Map<String, Holder> holders = new LinkedHashMap<>();
  private final Deque<Barrier> barriers = new ArrayDeque<>();
  private final Supplier<Set<Address>> away;
  private Gathering notes = new Gathering();

  private static final class Holder {
    /** The serial of the latest entry whose barrier it has reached. */
    long finished;

    long until;
  }

  private static final class Barrier {
    final long serial;
    final CompletableFuture<Notes> passed;
    final Set<String> waiting = new HashSet<>();
    boolean committed;
    long since;

    Barrier(long serial, CompletableFuture<Notes> passed) {
      this.serial = serial;
      this.passed = passed;
    }
  }

  /** Takes the nodes that are away, or about to be. */
  Holders(Supplier<Set<Address>> away) {
    this.away = away;
  }

  Set<String> ids() {
    return holders.keySet();
  }

  void inherit(String proxy, long now) {
    Holder holder = new Holder();
    holder.until = now + Timing.surely(Timing.LEASE);
    holders.put(proxy, holder);
  }

  void await(long serial, CompletableFuture<Notes> passed) {
    barriers.add(new Barrier(serial, passed));
  }

  /** Notes that entries up to this one are being installed. */
  void committed(long serial, long now) {
    for (Barrier barrier : barriers) {
      if (!barrier.committed && barrier.serial <= serial) {
        barrier.committed = true;
        barrier.since = now;
        barrier.waiting.addAll(holders.keySet());
      }
    }
  }

  void note(Notes more) {
    notes.add(more);
  }

  /**
   * Takes a proxy's progress, and returns whether it gets the lease.
   *
   * @param finished the serial of the latest entry whose barrier it has reached, or 0
   * @param current the serial of the entry that is being installed
   */
  boolean renew(String proxy, long finished, long current, long now, long lease) {
    Holder holder = holders.get(proxy);
    if (finished == 0
        || finished < (holder == null || holder.finished == 0 ? current : holder.finished)) {
      return false;
    }
    if (holder == null) {
      holder = new Holder();
      holder.until = now;
      holders.put(proxy, holder);
    }
    holder.finished = finished;
    for (Barrier barrier : barriers) {
      if (barrier.serial <= finished) {
        barrier.waiting.remove(proxy);
      } else if (barrier.committed && now - barrier.since > Timing.LAG) {
        return false;
      }
    }
    long until = now + Timing.surely(lease);
    holder.until = until - holder.until > 0 ? until : holder.until;
    return true;
  }

  /** Forgets a proxy that has stopped serving, and has handed in its notes. */
  void release(String proxy) {
    holders.remove(proxy);
    barriers.forEach(barrier -> barrier.waiting.remove(proxy));
  }

  /** Drops the proxies whose leases have lapsed, and returns how many there were. */
  int expire(long now) {
    List<String> lapsed =
        holders.entrySet().stream()
            .filter(holder -> now - holder.getValue().until > 0)
            .map(Map.Entry::getKey)
            .toList();
    lapsed.forEach(this::release);
    if (!lapsed.isEmpty()) {
      // Only they knew which keys these nodes have missed.
      note(new Notes(null, Map.of(), away.get()));
    }
    return lapsed.size();
  }

  /** Completes the barriers that wait for nobody. */
  void pass() {
    while (!barriers.isEmpty()
        && barriers.element().committed
        && barriers.element().waiting.isEmpty()) {
      Notes noted = notes.result();
      notes = new Gathering();
      barriers.remove().passed.complete(noted);
    }
  }

  void abandon() {
    Exception deposed = new IllegalStateException("this proxy no longer coordinates");
    barriers.forEach(barrier -> barrier.passed.completeExceptionally(deposed));
    barriers.clear();
  }
}
