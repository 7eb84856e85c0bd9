package io.tidegate.migrator.tune.scale;

import io.tidegate.migrator.tune.sample.Step;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;

/**
 * The hit ratio of an LRU cache of any size, from the stack distances of the traced keys, in bytes.
 *
 * <p>Only misses are estimated from the trace, and they are divided by the exact count of reads. So
 * it matters little whether a very hot key happens to be traced (SHARDS' adjustment). One thread
 * owns it.
 */
public final class Curve {
  static final int MAX_KEYS = 1 << 15;

  private static final int BUCKETS_PER_DOUBLING = 32;
  private static final int BUCKETS = 56 * BUCKETS_PER_DOUBLING;
  private static final long MAX_RELATIVE_TTL = 30 * 24 * 60 * 60;

  /** Traced reads before the curve is worth acting on. */
  private static final int ENOUGH = 1000;

  private final Stack stack = new Stack(MAX_KEYS);

  /** Reads by the cache size they need. The last bucket has those that miss at any size. */
  private final double[] needing = new double[BUCKETS + 1];

  private double reads;
  private long tracedReads;
  private int level;

  /**
   * The pool as it is.
   *
   * @param capacity its memory for distinct items, in bytes
   * @param footprint gives the memory that a key and value of some size take
   */
  public record Cache(long capacity, IntUnaryOperator footprint) {}

  /**
   * Takes the steps of all proxies in the order they happened.
   *
   * @param traceLevel the highest level of the samples that they came in
   * @param allReads how many reads there were meanwhile, traced or not
   */
  public void add(List<Step> steps, int traceLevel, long allReads, Cache cache, long nowUnix) {
    if (traceLevel + 3 <= level && stack.size() < MAX_KEYS / 64) {
      // A burst has thinned the trace to too few keys.
      level = traceLevel;
      stack.retain(any -> false);
    }
    raise(traceLevel);
    reads += (double) allReads;
    for (Step step : steps) {
      if (stack.size() == MAX_KEYS) {
        makeRoom(cache);
      }
      if (Step.isTraced(step.hash(), level)) {
        take(step, cache, nowUnix);
      }
    }
  }

  /** Makes what has been seen so far count for this much. */
  public void fade(double factor) {
    reads *= factor;
    Arrays.setAll(needing, bucket -> needing[bucket] * factor);
  }

  public boolean isReady() {
    return tracedReads >= ENOUGH && reads > 0;
  }

  public double hitRatio(double bytes) {
    double position = Math.min(position(bytes), BUCKETS - 1);
    int bucket = (int) position;
    double misses = needing[bucket] * (bucket + 1 - position);
    for (int larger = bucket + 1; larger <= BUCKETS; larger++) {
      misses += needing[larger];
    }
    return reads <= 0 ? 0 : Math.max(0, 1 - misses / reads);
  }

  private void take(Step step, Cache cache, long now) {
    Stack.Entry known = stack.find(step.hash());
    int bytes = cache.footprint().applyAsInt(step.bytes());
    switch (step.use()) {
      case READ, HOME_READ -> {
        count(known == null ? unseen(step.hash(), cache) : distance(known));
        stack.push(step.hash(), bytes, known == null ? Long.MAX_VALUE : known.expires());
      }
      case MISS -> {
        count(known == null || known.expires() <= now ? Double.POSITIVE_INFINITY : distance(known));
        // Until it is stored again, no cache would have it.
        stack.remove(step.hash());
      }
      case STORE -> stack.push(step.hash(), bytes, expiry(step.ttl(), now));
      case DELETE -> stack.remove(step.hash());
      case CHANGE -> {}
    }
  }

  /** An item from before the trace began is in the pool, anywhere below those that were traced. */
  private double unseen(long hash, Cache cache) {
    double bottom = 0.97 * cache.capacity();
    double top = Math.min(bottom, scaled(stack.bytes()));
    return top + (bottom - top) * (hash >>> 40) / (1 << 24);
  }

  private double distance(Stack.Entry entry) {
    return scaled(stack.above(entry)) + entry.bytes();
  }

  private double scaled(long tracedBytes) {
    return Math.scalb((double) tracedBytes, level);
  }

  private void count(double distance) {
    tracedReads++;
    needing[(int) Math.min(position(distance), BUCKETS)] += Math.scalb(1.0, level);
  }

  /** Keys far below any size that the pool could have are forgotten; otherwise fewer are traced. */
  private void makeRoom(Cache cache) {
    if (scaled(stack.bytes()) > 16.0 * cache.capacity()) {
      stack.removeOldest();
    }
    while (stack.size() == MAX_KEYS) {
      raise(level + 1);
    }
  }

  private void raise(int to) {
    if (to > level) {
      level = to;
      stack.retain(hash -> Step.isTraced(hash, to));
    }
  }

  private static long expiry(int ttl, long now) {
    return ttl == 0 ? Long.MAX_VALUE : ttl > MAX_RELATIVE_TTL ? ttl : now + ttl;
  }

  private static double position(double bytes) {
    return BUCKETS_PER_DOUBLING * Math.log(Math.max(1, bytes)) / Math.log(2);
  }
}
