package io.tidegate.bundler;

import static io.tidegate.bundler.Request.NONE;

import java.util.Arrays;
import java.util.Objects;

/**
 * Chooses the nodes that a multi-get asks, so that they are few ("Replicate and Bundle").
 *
 * <p>It starts from the paper's greedy set cover, drops nodes that the others made redundant,
 * replaces two nodes by one where it can, and searches small requests exactly. Each key then goes
 * to the first chosen node among its replicas, so to its home if that is asked anyway. A key that
 * would be fetched alone goes to its home too.
 *
 * <p>A plan depends only on the request, so similar requests use the same copies. It does not
 * depend on how nodes are numbered, so load spreads as evenly as the replicas do.
 *
 * <p>Call {@link #begin}, then {@link #add} and {@link #prefer} in any order, then {@link #plan}.
 * One thread owns an instance, which allocates only for a request larger than any before.
 */
public final class Bundler {
  private final Request request = new Request();
  private final Cover cover = new Cover(request);
  private final Search search = new Search(request, cover);

  private boolean[] preferred = new boolean[0];
  private int[] candidateOfKey = new int[0];

  // By candidate: the keys assigned to it, its last known gain, a chosen node it could replace.
  private int[] load = new int[0];
  private int[] gains = new int[0];
  private int[] replaces = new int[0];

  /** Starts a request to a pool whose nodes are numbered from 0 to {@code nodeCount - 1}. */
  public void begin(int nodeCount) {
    if (nodeCount > preferred.length) {
      preferred = new boolean[nodeCount];
      load = new int[nodeCount];
      gains = new int[nodeCount];
      replaces = new int[nodeCount];
    }
    Arrays.fill(preferred, 0, nodeCount, false);
    request.clear(nodeCount);
  }

  /**
   * Adds the next key; keys are numbered from 0. The first {@code count} of {@code nodes} are its
   * live replicas, distinct and home first. There may be none. The array is not kept.
   */
  public void add(int[] nodes, int count) {
    request.add(nodes, count);
  }

  /** Says that the node is contacted anyway, so that asking it for keys costs no transaction. */
  public void prefer(int node) {
    preferred[node] = true;
  }

  /**
   * Plans to fetch at least {@code enough} keys, or all that have a replica if those are fewer. A
   * key on a node that is asked anyway is always fetched.
   *
   * @return how many nodes are asked for a key
   */
  public int plan(int enough) {
    cover.reset();
    for (int candidate = 0; candidate < request.candidates(); candidate++) {
      if (isFree(candidate)) {
        cover.choose(candidate);
      }
    }
    chooseGreedily(enough);
    int needed = Math.min(enough, cover.reached());
    do {
      dropRedundant(needed);
    } while (replacePairs(needed));
    if (request.keys() <= Long.SIZE) {
      searchForSmaller();
    }
    int used;
    do {
      dropRedundant(needed);
      used = assign();
    } while (sendLoneKeysHome());
    return used;
  }

  /** The node that the plan asks for the key, or -1 if it leaves the key out. */
  public int nodeOf(int key) {
    int candidate = candidateOfKey[Objects.checkIndex(key, request.keys())];
    return candidate == NONE ? NONE : request.nodeOf(candidate);
  }

  /** Whether the plan asks the node for any key. */
  public boolean uses(int node) {
    int candidate = request.candidateOf(node);
    return candidate != NONE && load[candidate] > 0;
  }

  private boolean isFree(int candidate) {
    return preferred[request.nodeOf(candidate)];
  }

  private boolean isPaid(int candidate) {
    return cover.has(candidate) && !isFree(candidate);
  }

  /** Gains only fall, so each sweep recounts just the candidates that may still have the best. */
  private void chooseGreedily(int enough) {
    int candidates = request.candidates();
    Arrays.fill(gains, 0, candidates, Integer.MAX_VALUE);
    int best = Integer.MAX_VALUE;
    while (best > 0 && cover.reached() < enough) {
      int next = 0;
      for (int candidate = 0; candidate < candidates; candidate++) {
        if (gains[candidate] == best) {
          gains[candidate] = cover.gain(candidate);
          if (gains[candidate] == best && cover.reached() < enough) {
            cover.choose(candidate);
            gains[candidate] = 0;
          }
        }
        next = Math.max(next, gains[candidate]);
      }
      best = next;
    }
  }

  private void dropRedundant(int needed) {
    for (int candidate = request.candidates() - 1; candidate >= 0; candidate--) {
      if (isPaid(candidate) && cover.reached() - cover.loss(candidate) >= needed) {
        cover.drop(candidate);
      }
    }
  }

  /** Replaces two chosen nodes by one that can stand in for both; returns whether it ever did. */
  private boolean replacePairs(int needed) {
    boolean replaced = false;
    Arrays.fill(replaces, 0, request.candidates(), NONE);
    for (int candidate = 0; candidate < request.candidates(); candidate++) {
      int key = isPaid(candidate) ? cover.firstSoleKey(candidate) : NONE;
      if (key == NONE) {
        continue;
      }
      for (int i = request.start(key); i < request.end(key); i++) {
        int substitute = request.replica(i);
        if (substitute != candidate && cover.canReplace(candidate, substitute)) {
          int other = replaces[substitute];
          if (other != NONE && cover.has(other) && replace(candidate, other, substitute, needed)) {
            replaced = true;
            break;
          }
          replaces[substitute] = candidate;
        }
      }
    }
    return replaced;
  }

  private boolean replace(int first, int second, int substitute, int needed) {
    cover.drop(first);
    cover.drop(second);
    if (cover.reached() + cover.gain(substitute) >= needed) {
      cover.choose(substitute);
      return true;
    }
    cover.choose(first);
    cover.choose(second);
    return false;
  }

  /** Swaps the paid nodes for fewer that reach the same keys, if the search finds such. */
  private void searchForSmaller() {
    long keys = 0;
    long free = 0;
    int size = 0;
    for (int candidate = 0; candidate < request.candidates(); candidate++) {
      if (isFree(candidate)) {
        free |= cover.firstKeys(candidate);
      } else if (cover.has(candidate)) {
        keys |= cover.firstKeys(candidate);
        size++;
      }
    }
    // Where one node suffices, the greedy choice has found it.
    while (size > 2 && size - 1 <= Search.MAX_SIZE) {
      size = search.find(keys & ~free, size - 1);
      if (size < 0) {
        return;
      }
      for (int candidate = 0; candidate < request.candidates(); candidate++) {
        if (isPaid(candidate)) {
          cover.drop(candidate);
        }
      }
      for (int i = 0; i < size; i++) {
        cover.choose(search.found(i));
      }
    }
  }

  private int assign() {
    if (request.keys() > candidateOfKey.length) {
      candidateOfKey = new int[2 * request.keys()];
    }
    Arrays.fill(load, 0, request.candidates(), 0);
    int used = 0;
    for (int key = 0; key < request.keys(); key++) {
      int first = NONE;
      // Backward and with no early exit, so that it compiles to conditional moves.
      for (int i = request.end(key) - 1; i >= request.start(key); i--) {
        int candidate = request.replica(i);
        first = cover.has(candidate) ? candidate : first;
      }
      candidateOfKey[key] = first;
      if (first != NONE && load[first]++ == 0) {
        used++;
      }
    }
    return used;
  }

  /** A transaction for one key costs the same anywhere, and only the home is sure to have it. */
  private boolean sendLoneKeysHome() {
    boolean moved = false;
    for (int key = 0; key < request.keys(); key++) {
      int candidate = candidateOfKey[key];
      if (candidate == NONE || load[candidate] > 1 || isFree(candidate)) {
        continue;
      }
      int home = request.replica(request.start(key));
      if (candidate != home) {
        cover.drop(candidate);
        if (!cover.has(home)) {
          cover.choose(home);
        }
        moved = true;
      }
    }
    return moved;
  }
}
