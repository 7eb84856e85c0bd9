package io.tidegate.bundler;

import java.util.Arrays;

/**
 * The keys of one multi-get and where their replicas are.
 *
 * <p>The nodes it mentions are renumbered as <i>candidates</i>, in order of first mention. So the
 * cost of planning depends on the request and not on the pool, and a tie that goes to the lower
 * candidate favours no node.
 */
final class Request {
  static final int NONE = -1;

  private int[] candidateOfNode = new int[0];
  private int[] nodeOfCandidate = new int[0];
  private int[] replicas = new int[256];
  private int[] starts = new int[65];
  private int nodeCount;
  private int candidates;
  private int keys;

  void clear(int nodeCount) {
    if (nodeCount > candidateOfNode.length) {
      candidateOfNode = new int[nodeCount];
      nodeOfCandidate = new int[nodeCount];
      Arrays.fill(candidateOfNode, NONE);
    } else {
      for (int candidate = 0; candidate < candidates; candidate++) {
        candidateOfNode[nodeOfCandidate[candidate]] = NONE;
      }
    }
    this.nodeCount = nodeCount;
    candidates = 0;
    keys = 0;
  }

  void add(int[] nodes, int count) {
    int start = starts[keys];
    if (start + count > replicas.length) {
      replicas = Arrays.copyOf(replicas, 2 * (start + count));
    }
    if (keys + 1 == starts.length) {
      starts = Arrays.copyOf(starts, 2 * starts.length);
    }
    for (int i = 0; i < count; i++) {
      int node = nodes[i];
      int candidate = candidateOf(node);
      if (candidate == NONE) {
        candidate = candidates++;
        candidateOfNode[node] = candidate;
        nodeOfCandidate[candidate] = node;
      }
      replicas[start + i] = candidate;
    }
    starts[++keys] = start + count;
  }

  int keys() {
    return keys;
  }

  int candidates() {
    return candidates;
  }

  /** The node's number as a candidate, or {@link #NONE} if it holds none of the keys. */
  int candidateOf(int node) {
    if (node < 0 || node >= nodeCount) {
      throw new IllegalArgumentException("No node " + node + " in a pool of " + nodeCount);
    }
    return candidateOfNode[node];
  }

  int nodeOf(int candidate) {
    return nodeOfCandidate[candidate];
  }

  /** Where the key's replicas start, with its home, among the indexes of {@link #replica}. */
  int start(int key) {
    return starts[key];
  }

  int end(int key) {
    return starts[key + 1];
  }

  int replica(int index) {
    return replicas[index];
  }
}
