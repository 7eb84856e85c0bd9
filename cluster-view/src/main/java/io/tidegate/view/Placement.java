package io.tidegate.view;

import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import io.tidegate.config.Server;
import java.util.List;
import java.util.function.IntPredicate;

/** Cuts the keys into slots, and ranks a pool's servers for each. A pure function of its spec. */
interface Placement {
  /** The slots of Tidegate's own placements, which share them. */
  int SLOTS = 1 << 16;

  static Placement of(Layout.Spec spec) {
    List<Server> servers = spec.servers();
    return switch (spec.placement()) {
      case RENDEZVOUS -> new Rendezvous(servers);
      case PROTEUS -> new Proteus(servers);
      case KETAMA -> Ketama.weighted(servers, hash(spec));
      case KETAMA_PLAIN -> Ketama.plain(servers, hash(spec));
      case KETAMA_SPY -> Ketama.spy(servers, hash(spec));
      case MODULA -> Modula.sorted(servers, hash(spec));
      case MODULA_PLAIN -> Modula.listed(servers, hash(spec));
      case CH3 -> new Ch3(servers);
    };
  }

  private static KeyHash hash(Layout.Spec spec) {
    return KeyHash.named(requireNonNull(spec.hash()));
  }

  default int slots() {
    return SLOTS;
  }

  /** The slot of a key, of which only the given part counts. */
  default int slot(byte[] key, int from, int to) {
    return (int) (Hashing.farmHashFingerprint64().hashBytes(key, from, to - from).asLong() >>> 48);
  }

  /** The index of the server that ranks first for the slot among the eligible; one must be. */
  int best(int slot, IntPredicate eligible);

  /** SplitMix64's finalizer. Stored data depends on it, so it can never change. */
  static long mix(long seed) {
    long z = (seed ^ (seed >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
