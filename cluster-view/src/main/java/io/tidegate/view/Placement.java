package io.tidegate.view;

import java.util.function.IntPredicate;

/** Ranks a pool's servers for each slot of the hash space. A pure function of the server list. */
interface Placement {
  int SLOTS = 1 << 16;

  /** The index of the server that ranks first for the slot among the eligible; one must be. */
  int best(int slot, IntPredicate eligible);

  /** SplitMix64's finalizer. Stored data depends on it, so it can never change. */
  static long mix(long seed) {
    long z = (seed ^ (seed >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
