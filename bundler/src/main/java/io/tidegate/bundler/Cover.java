package io.tidegate.bundler;

import java.util.Arrays;

/** A choice among a request's candidates, and bit sets of the keys that the choice reaches. */
final class Cover {
  private final Request request;

  /** For each candidate, {@code words} words: the keys it holds. */
  private long[] holds = new long[0];

  /** The keys on at least one chosen candidate. */
  private long[] once = new long[0];

  /** The keys on at least two. */
  private long[] twice = new long[0];

  private boolean[] chosen = new boolean[0];
  private int words;
  private int reached;

  Cover(Request request) {
    this.request = request;
  }

  /** Reads the request anew, and chooses nothing. */
  void reset() {
    int candidates = request.candidates();
    words = (request.keys() + 63) >>> 6;
    int size = Math.multiplyExact(candidates, words);
    if (size > holds.length) {
      holds = new long[Math.max(size, 2 * holds.length)];
    }
    if (words > once.length) {
      once = new long[2 * words];
      twice = new long[2 * words];
    }
    if (candidates > chosen.length) {
      chosen = new boolean[2 * candidates];
    }
    Arrays.fill(holds, 0, size, 0);
    Arrays.fill(once, 0, words, 0);
    Arrays.fill(twice, 0, words, 0);
    Arrays.fill(chosen, 0, candidates, false);
    reached = 0;
    for (int key = 0; key < request.keys(); key++) {
      for (int i = request.start(key); i < request.end(key); i++) {
        holds[request.replica(i) * words + (key >>> 6)] |= 1L << key;
      }
    }
  }

  boolean has(int candidate) {
    return chosen[candidate];
  }

  /** How many keys are on a chosen candidate. */
  int reached() {
    return reached;
  }

  /** Which of the first 64 keys the candidate holds. */
  long firstKeys(int candidate) {
    return holds[candidate * words];
  }

  void choose(int candidate) {
    chosen[candidate] = true;
    for (int word = 0; word < words; word++) {
      long keys = holds[candidate * words + word];
      reached += Long.bitCount(keys & ~once[word]);
      twice[word] |= keys & once[word];
      once[word] |= keys;
    }
  }

  void drop(int candidate) {
    chosen[candidate] = false;
    for (int word = 0; word < words; word++) {
      long keys = holds[candidate * words + word];
      long lost = keys & ~twice[word];
      reached -= Long.bitCount(lost);
      once[word] &= ~lost;
      for (long shared = keys & ~lost; shared != 0; shared &= shared - 1) {
        if (chosenReplicas((word << 6) + Long.numberOfTrailingZeros(shared)) < 2) {
          twice[word] &= ~Long.lowestOneBit(shared);
        }
      }
    }
  }

  /** How many more keys would be reached with this candidate. */
  int gain(int candidate) {
    return countOutside(candidate, once);
  }

  /** How many keys only this chosen candidate reaches. */
  int loss(int candidate) {
    return countOutside(candidate, twice);
  }

  /** The first key that only this chosen candidate reaches, or {@link Request#NONE}. */
  int firstSoleKey(int candidate) {
    for (int word = 0; word < words; word++) {
      long sole = holds[candidate * words + word] & ~twice[word];
      if (sole != 0) {
        return (word << 6) + Long.numberOfTrailingZeros(sole);
      }
    }
    return Request.NONE;
  }

  /** Whether the substitute holds every key that only this chosen candidate reaches. */
  boolean canReplace(int candidate, int substitute) {
    for (int word = 0; word < words; word++) {
      long sole = holds[candidate * words + word] & ~twice[word];
      if ((sole & ~holds[substitute * words + word]) != 0) {
        return false;
      }
    }
    return true;
  }

  private int countOutside(int candidate, long[] keys) {
    int count = 0;
    for (int word = 0; word < words; word++) {
      count += Long.bitCount(holds[candidate * words + word] & ~keys[word]);
    }
    return count;
  }

  private int chosenReplicas(int key) {
    int count = 0;
    for (int i = request.start(key); i < request.end(key); i++) {
      count += chosen[request.replica(i)] ? 1 : 0;
    }
    return count;
  }
}
